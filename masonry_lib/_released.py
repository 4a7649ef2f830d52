"""Every module that a release has had under another name, and the import hook that finds it.

A module that has moved is the same object under both names. One that was split gives the names of
all its parts. Nothing in the library itself imports a released name.
"""

import importlib
import sys
from importlib.abc import Loader
from importlib.machinery import ModuleSpec
from types import CodeType, ModuleType

MOVED = {
    "assessment.frost": ["assessment.criteria.frost"],
    "assessment.heat": [
        "assessment.criteria.cold_face",
        "assessment.criteria.daily_swing",
        "assessment.criteria.heat_loss",
    ],
    "assessment.places": ["assessment.criteria.places", "walls.roles"],
    "assessment.mould": ["assessment.criteria.mould"],
    "cli": ["command.cli"],
    "files.abaqus": ["files.meshes.abaqus"],
    "files.abaqus_cards": ["files.meshes.abaqus_cards"],
    "files.curves": ["files.materials.curves"],
    "files.decks": ["files.meshes.decks"],
    "files.delphin": ["files.materials.delphin"],
    "files.example_weather": ["files.weather.example"],
    "files.fields": ["files.meshes.fields"],
    "files.gmsh": ["files.meshes.gmsh"],
    "files.humidity": ["files.tables.humidity"],
    "files.hygrothermal": ["files.materials.hygrothermal"],
    "files.images": ["files.pictures.images"],
    "files.m6": ["files.materials.m6"],
    "files.marks": ["files.pictures.marks"],
    "files.material_parts": ["files.materials.parts"],
    "files.material_rows": ["files.materials.rows"],
    "files.mesh_building": ["files.meshes.building"],
    "files.noise": ["files.rounding"],
    "files.numbers": ["files.tables.numbers"],
    "files.shapes": ["files.meshes.shapes"],
    "files.stress_deck": ["files.meshes.stress_deck"],
    "files.times": ["files.tables.times"],
    "files.voxels": ["files.pictures.voxels"],
    "files.weather_conventions": ["files.weather.conventions"],
    "files.weather_formats": ["files.weather.formats"],
    "files.weather_hours": ["files.weather.hours"],
    "files.weather_years": ["files.weather.years"],
    "noise": ["command.unchanged"],
    "pages": ["command.pages"],
    "reproduce": ["command.reproduce"],
    "studies.benchmark_cases": ["verification.benchmark_cases"],
    "studies.benchmark_results": ["verification.benchmark_results"],
    "studies.climate": ["walls.site"],
    "studies.meshed_wall": ["walls.meshed_wall"],
    "studies.sweep": ["parallel"],
    "studies.wall": ["walls.run"],
    "transport.assembly": ["transport.solver.assembly"],
    "transport.boundary": ["transport.solver.boundary"],
    "transport.compiling": ["transport.solver.compiling"],
    "transport.edges": ["transport.pores.edges"],
    "transport.elements": ["transport.solver.elements"],
    "transport.kunzel": ["transport.models.kunzel"],
    "transport.lewis_schrefler": ["transport.models.lewis_schrefler"],
    "transport.linear": ["transport.solver.linear"],
    "transport.media": ["transport.pores.media"],
    "transport.model": ["transport.solver.model"],
    "transport.multigrid": ["transport.solver.multigrid"],
    "transport.network": ["transport.solver.network"],
    "transport.newton": ["transport.solver.newton"],
    "transport.porous": ["transport.pores.problem"],
    "transport.problem": ["transport.solver.problem"],
    "transport.start": ["transport.pores.start"],
    "transport.stepping": ["transport.solver.stepping"],
    "transport.stops": ["transport.solver.stops"],
    "transport.surplus": ["transport.pores.surplus"],
    "transport.system": ["transport.solver.system"],
    "transport.tables": ["transport.pores.tables"],
    "transport.three_fields": ["transport.models.lewis_schrefler"],
    "transport.tuples": ["transport.solver.tuples"],
    "walls.climate": ["walls.site"],
    "walls.layers": ["walls.build_up", "walls.jointed", "walls.stack"],
    "walls.wall": ["walls.run"],
}


def _homes(name: str) -> list[str]:
    package, _, released = name.partition(".")
    return [f"{package}.{home}" for home in MOVED.get(released, ()) if package == __package__]


class ReleasedNames(Loader):
    """A finder and a loader, as `sys.meta_path` takes them."""

    def find_spec(self, name: str, path: object = None, target: object = None) -> ModuleSpec | None:
        return ModuleSpec(name, self) if _homes(name) else None

    def exec_module(self, module: ModuleType) -> None:
        parts = [importlib.import_module(home) for home in _homes(module.__name__)]
        if len(parts) == 1:
            sys.modules[module.__name__] = parts[0]
            return
        for part in parts:
            vars(module).update({k: v for k, v in vars(part).items() if not k.startswith("_")})

    def get_code(self, name: str) -> CodeType:
        """What ``python -m`` runs."""
        source = f"import runpy; runpy.run_module({_homes(name)[0]!r}, run_name='__main__')"
        return compile(source, name, "exec")
