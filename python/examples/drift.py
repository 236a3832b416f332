"""An E x B drift in 2D. A cloud of electrons moves along +z at Ex/By = 1e5 m/s, and its own field turns it."""
from sparsepic import picmi

seed = 1
particles = 300000
steps = 200

grid = picmi.Cartesian2DGrid(
    number_of_cells=[32, 64], lower_bound=[-0.01, 0], upper_bound=[0.01, 0.04],
    lower_boundary_conditions=["dirichlet", "periodic"], upper_boundary_conditions=["dirichlet", "periodic"],
    lower_boundary_conditions_particles=["absorbing", "periodic"],
    upper_boundary_conditions_particles=["absorbing", "periodic"], warpx_max_grid_size=64)
cloud = picmi.GaussianBunchDistribution(
    n_physical_particles=1e9, rms_bunch_size=[0.001, 1, 0.003], centroid_position=[0.001, 0, 0.015],
    rms_velocity=[2e5, 1e5, 2e5], centroid_velocity=[1e5, 3e5, 0])
electrons = picmi.Species(particle_type="electron", name="electrons", initial_distribution=cloud)

solver = picmi.ElectrostaticSolver(grid, required_precision=1e-6, warpx_self_fields_verbosity=0)
sim = picmi.Simulation(solver=solver, time_step_size=2e-10, max_steps=steps, verbose=0,
                       warpx_random_seed=seed, warpx_use_filter=False)
sim.add_species(electrons, picmi.PseudoRandomLayout(n_macroparticles=particles))
sim.add_applied_field(picmi.ConstantAppliedField(Ex=1000, By=0.01))
files = {"warpx_format": "openpmd", "warpx_openpmd_backend": "h5"}
sim.add_diagnostic(picmi.FieldDiagnostic(grid, period=20, data_list=["Ex", "Ez", "rho"], name="fields", **files))
sim.add_diagnostic(picmi.ParticleDiagnostic(period=0, name="particles", **files))
sim.step()
