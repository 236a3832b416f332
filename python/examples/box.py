"""A driven box in 2D. A plasma drains to three walls, one of them driven. The fourth side is a plane of symmetry."""
from math import sqrt

from sparsepic import picmi

seed = 1
per_cell = 40
steps = 400

q_e, m_e = picmi.constants.q_e, picmi.constants.m_e

grid = picmi.Cartesian2DGrid(
    number_of_cells=[32, 64], lower_bound=[0, 0], upper_bound=[0.016, 0.032],
    lower_boundary_conditions=["neumann", "dirichlet"], upper_boundary_conditions=["dirichlet", "dirichlet"],
    lower_boundary_conditions_particles=["reflecting", "absorbing"],
    upper_boundary_conditions_particles=["absorbing", "absorbing"],
    warpx_potential_hi_z="10*sin(2*pi*2e7*t)", warpx_max_grid_size=64)
solver = picmi.ElectrostaticSolver(grid, required_precision=1e-6, warpx_self_fields_verbosity=0)
sim = picmi.Simulation(solver=solver, time_step_size=2e-10, max_steps=steps, verbose=0,
                       warpx_random_seed=seed, warpx_use_filter=False)
for name, charge, mass, electronvolts in [("electrons", -q_e, m_e, 3), ("ions", q_e, 100 * m_e, 0.1)]:
    plasma = picmi.UniformDistribution(density=1e14, rms_velocity=[sqrt(electronvolts * q_e / mass)] * 3)
    sim.add_species(picmi.Species(name=name, charge=charge, mass=mass, initial_distribution=plasma),
                    picmi.PseudoRandomLayout(n_macroparticles_per_cell=per_cell, grid=grid))
files = {"warpx_format": "openpmd", "warpx_openpmd_backend": "h5"}
sim.add_diagnostic(picmi.FieldDiagnostic(grid, period=20, data_list=["Ex", "Ez", "phi", "rho_electrons", "rho_ions"],
                                         name="fields", **files))
sim.add_diagnostic(picmi.ParticleDiagnostic(period=0, name="particles", **files))
sim.step()
