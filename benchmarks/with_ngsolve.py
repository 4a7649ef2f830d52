"""The flux test and the periodic picture, written for NGSolve."""

import ngsolve as ng
import numpy as np
from ngsolve.meshes import MakeStructured2DMesh, MakeStructured3DMesh

import masonry_lib as ml

ng.SetNumThreads(1)
ng.ngsglobals.msg_level = 0


def _per_element(mesh: ng.Mesh, values: np.ndarray) -> ng.GridFunction:
    """``values[row, column]``, from the bottom row up."""
    field = ng.GridFunction(ng.L2(mesh, order=0))
    field.vec.FV().NumPy()[:] = np.ravel(values)
    return field


def flux_test(cell: ml.Cell, meshing: ml.Meshing, order: int, steps: int) -> float:
    """χ_hom after 50 hours: BDF2, compiled forms, and one Jacobian while it still converges."""
    x, y = meshing.divide(cell.x, cell.joints[0]), meshing.divide(cell.y, cell.joints[1])
    nx, ny = x.size - 1, y.size - 1
    mesh = MakeStructured2DMesh(
        True, nx, ny, mapping=lambda a, b: (x[round(a * nx)], y[round(b * ny)])
    )
    in_joint = _per_element(
        mesh, cell.labels_at((x[1:] + x[:-1]) / 2, (y[1:] + y[:-1])[:, None] / 2)
    )
    chi_0, rho, c, mu, absorption = (
        block + (mortar - block) * in_joint
        for block, mortar in [(1.9, 0.87), (1964, 1700), (900, 1000), (10, 12), (0.045, 0.036)]
    )
    scale = 20 / (1 - 0.05**0.5)

    def water(phi: ng.CF) -> ng.CF:
        return ng.IfPos(phi - 0.95, 20 + 5600 * (phi - 0.95), scale * (1 - ng.sqrt(1 - phi)))

    space = ng.FESpace([ng.H1(mesh, order=order)] * 2)
    (t, phi), (v, s) = space.TnT()
    now, last, before = (ng.GridFunction(space) for _ in range(3))
    weights = [ng.Parameter(0) for _ in range(3)]

    def rate(*values: ng.CF) -> ng.CF:
        return sum(weight * value for weight, value in zip(weights, values, strict=True))

    old_t, old_phi = zip(last.components, before.components, strict=True)
    kelvin, w = t + 273.15, water(phi)
    p_sat = ng.exp(23.5771 - 4042.9 / (kelvin - 37.58))
    delta_p = 2.306e-5 / (461.5 * kelvin) * (kelvin / 273.15) ** 1.81 / mu
    vapour = delta_p * p_sat * (ng.grad(phi) + phi * 4042.9 / (kelvin - 37.58) ** 2 * ng.grad(t))
    h_v = 2.5008e6 * ng.exp(ng.log(273.15 / kelvin) * (0.167 + 3.67e-4 * kelvin))
    capacity = ng.IfPos(phi - 0.95, 5600, scale / 2 / ng.sqrt(1 - phi))
    liquid = 3.8 * (absorption / 300) ** 2 * ng.exp(np.log(1000) * (w / 300 - 1)) * capacity
    heat = (rho * c + 4183 * w) * rate(t, *old_t) * v
    heat += (chi_0 * (1 + 8 * w / rho) * ng.grad(t) + h_v * vapour) * ng.grad(v)
    moisture = rate(w, *map(water, old_phi)) * s + (liquid * ng.grad(phi) + vapour) * ng.grad(s)
    form = ng.BilinearForm(space)
    form += (heat + 2.5e6 * moisture).Compile() * ng.dx
    load = ng.LinearForm(100 * v * ng.ds("left") - 100 * v * ng.ds("right")).Assemble()

    now.components[0].Set(25), now.components[1].Set(0.6)
    last.vec.data = now.vec
    residual, change, inverse = now.vec.CreateVector(), now.vec.CreateVector(), None
    size = np.repeat([1 / 15, 1], space.ndof // 2)
    for step in range(steps):
        before.vec.data, last.vec.data = last.vec, now.vec
        now.vec.data = 2 * last.vec - before.vec
        for weight, value in zip(weights, (1.5, -2, 0.5) if step else (1, -1, 0), strict=True):
            weight.Set(value * steps / (50 * 3600))
        previous = np.inf
        for _ in range(30):
            form.Apply(now.vec, residual)
            residual -= load.vec
            if inverse is None:
                form.AssembleLinearization(now.vec)
                inverse = form.mat.Inverse(inverse="umfpack")
            change.data = inverse * residual
            now.vec.data -= change
            error = np.abs(change.FV().NumPy() * size).max()
            if error < 2e-3:
                break
            inverse, previous = None if error > 0.35 * previous else inverse, error
        else:
            raise RuntimeError("Newton's method did not converge.")
    return (
        -100
        * np.prod(cell.size)
        / ng.Integrate(ng.grad(now.components[0])[0], mesh, order=2 * order)
    )


def picture_mesh(rows: int, columns: int) -> ng.Mesh:
    """A periodic unit square, one element a pixel."""
    return MakeStructured2DMesh(True, columns, rows, periodic_x=True, periodic_y=True)


def periodic_tensor(mesh: ng.Mesh, pixels: np.ndarray) -> np.ndarray:
    """The 2×2 χ_hom of the pixels' conductivities, by one sparse Cholesky factorization."""
    chi, space = _per_element(mesh, pixels[::-1]), ng.Periodic(ng.H1(mesh, order=1))
    u, v = space.TnT()
    matrix = ng.BilinearForm(chi * ng.grad(u) * ng.grad(v) * ng.dx, symmetric=True).Assemble().mat
    free = space.FreeDofs()
    free.Clear(next(index for index, is_free in enumerate(free) if is_free))
    inverse = matrix.Inverse(free, inverse="sparsecholesky")
    loads = [ng.LinearForm(chi * ng.grad(v)[axis] * ng.dx).Assemble().vec for axis in (0, 1)]
    solutions = [(inverse * load).Evaluate() for load in loads]
    gain = [[ng.InnerProduct(load, solution) for solution in solutions] for load in loads]
    return pixels.mean() * np.eye(2) - gain


def voxel_mesh(count: int) -> ng.Mesh:
    """A periodic unit cube, one hexahedron a voxel."""
    return MakeStructured3DMesh(True, count, periodic_x=True, periodic_y=True, periodic_z=True)


def voxel_tensor(mesh: ng.Mesh, voxels: np.ndarray, solver: str, tolerance: float) -> np.ndarray:
    """The 3×3 χ_hom of ``voxels[x, y, z]``, by conjugate gradients with this preconditioner."""
    chi, space = _per_element(mesh, voxels), ng.Periodic(ng.H1(mesh, order=1))
    u, v = space.TnT()
    # A trace of mass makes the periodic matrix regular.
    form = ng.BilinearForm((chi * ng.grad(u) * ng.grad(v) + 1e-8 * u * v) * ng.dx)
    preconditioner = ng.Preconditioner(form, solver)
    form.Assemble()
    inverse = ng.solvers.CGSolver(form.mat, preconditioner.mat, tol=tolerance, maxiter=5000)
    loads = [ng.LinearForm(chi * ng.grad(v)[axis] * ng.dx).Assemble().vec for axis in range(3)]
    solutions = [(inverse * load).Evaluate() for load in loads]
    gain = [[ng.InnerProduct(load, solution) for solution in solutions] for load in loads]
    return voxels.mean() * np.eye(3) - gain
