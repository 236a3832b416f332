"""Landau damping in 1D. A wave with k = 0.5 per Debye length has omega = 1.416 and gamma = -0.153, in units of wp."""
from math import pi, sqrt

from sparsepic import picmi

seed = 1
per_cell = 6000
steps = 200

q_e, m_e, ep0 = picmi.constants.q_e, picmi.constants.m_e, picmi.constants.ep0
density = 1e15
thermal_speed = sqrt(q_e / m_e)  # of 1 eV
wp = sqrt(density * q_e**2 / (ep0 * m_e))
k = 0.5 * wp / thermal_speed

grid = picmi.Cartesian1DGrid(number_of_cells=[64], lower_bound=[0], upper_bound=[2 * pi / k],
                             lower_boundary_conditions=["periodic"], upper_boundary_conditions=["periodic"],
                             warpx_max_grid_size=64)
wave = picmi.AnalyticDistribution("n0*(1 + 0.1*cos(k*z))", rms_velocity=[thermal_speed] * 3, n0=density, k=k)
electrons = picmi.Species(particle_type="electron", name="electrons", initial_distribution=wave)
ions = picmi.Species(particle_type="proton", name="ions", initial_distribution=picmi.UniformDistribution(density),
                     warpx_do_not_push=True)

sim = picmi.Simulation(solver=picmi.ElectrostaticSolver(grid), time_step_size=0.05 / wp, max_steps=steps, verbose=0,
                       warpx_random_seed=seed, warpx_use_filter=False)
sim.add_species(electrons, picmi.GriddedLayout([per_cell], grid))
sim.add_species(ions, picmi.GriddedLayout([1], grid))
files = {"warpx_format": "openpmd", "warpx_openpmd_backend": "h5"}
sim.add_diagnostic(picmi.FieldDiagnostic(grid, period=10, data_list=["Ez", "rho"], name="fields", **files))
sim.add_diagnostic(picmi.ParticleDiagnostic(period=0, species=[electrons], name="particles", **files))
sim.step()
