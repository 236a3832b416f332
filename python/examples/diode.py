"""A diode in 1D. A hot cathode offers 40 A per square metre, and space charge lets about 30 through."""
from math import sqrt

from sparsepic import picmi

seed = 1
per_step = 90
steps = 2000

q_e, m_e = picmi.constants.q_e, picmi.constants.m_e

grid = picmi.Cartesian1DGrid(
    number_of_cells=[256], lower_bound=[0], upper_bound=[0.01],
    lower_boundary_conditions=["dirichlet"], upper_boundary_conditions=["dirichlet"],
    lower_boundary_conditions_particles=["absorbing"], upper_boundary_conditions_particles=["absorbing"],
    warpx_potential_lo_z=0, warpx_potential_hi_z=100, warpx_max_grid_size=256)
emission = picmi.UniformFluxDistribution(
    flux=40 / q_e, flux_normal_axis="z", surface_flux_position=0, flux_direction=1,
    rms_velocity=[sqrt(q_e / m_e)] * 3, gaussian_flux_momentum_distribution=True)
electrons = picmi.Species(particle_type="electron", name="electrons", initial_distribution=emission)

sim = picmi.Simulation(solver=picmi.ElectrostaticSolver(grid), time_step_size=1e-11, max_steps=steps, verbose=0,
                       warpx_random_seed=seed, warpx_use_filter=False)
sim.add_species(electrons, picmi.PseudoRandomLayout(n_macroparticles_per_cell=per_step, grid=grid))
files = {"warpx_format": "openpmd", "warpx_openpmd_backend": "h5"}
sim.add_diagnostic(picmi.FieldDiagnostic(grid, period=100, data_list=["Ez", "phi", "rho"], name="fields", **files))
sim.add_diagnostic(picmi.ParticleDiagnostic(period=0, name="particles", **files))
sim.step()
