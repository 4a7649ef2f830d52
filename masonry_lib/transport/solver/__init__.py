"""The machinery that runs any model: network, assembly, Newton, stepping and compiling."""
