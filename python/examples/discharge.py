"""The first periods of a radio-frequency discharge in 1D. The gas is a model, loosely like helium."""
import numpy as np

from sparsepic import picmi

seed = 1
per_cell = 128
steps = 2400

q_e, m_e, kb = picmi.constants.q_e, picmi.constants.m_e, picmi.constants.kb
frequency, ion_mass, gas_density, kelvin = 13.56e6, 6.67e-27, 1e21, 300

energy = np.linspace(0, 1000, 2001)  # in eV, in the centre-of-mass frame
for name, area in {"elastic": 6e-20 / (1 + energy / 20),
                   "excitation": 2e-19 * np.maximum(energy - 20, 0) / (energy + 20)**2,
                   "ionization": 1e-18 * np.maximum(energy - 25, 0) / (energy + 40)**2,
                   "ion_elastic": 1e-19 / np.sqrt(1 + energy), "exchange": 2e-19 / (1 + energy)**0.1}.items():
    np.savetxt(f"{name}.dat", np.column_stack([energy, area]))

grid = picmi.Cartesian1DGrid(
    number_of_cells=[128], lower_bound=[0], upper_bound=[0.067],
    lower_boundary_conditions=["dirichlet"], upper_boundary_conditions=["dirichlet"],
    lower_boundary_conditions_particles=["absorbing"], upper_boundary_conditions_particles=["absorbing"],
    warpx_potential_hi_z=f"450*sin(2*pi*{frequency}*t)", warpx_max_grid_size=128)
electrons = picmi.Species(particle_type="electron", name="electrons", initial_distribution=picmi.UniformDistribution(
    density=2.5e14, rms_velocity=[np.sqrt(3 * q_e / m_e)] * 3))
ions = picmi.Species(name="ions", charge="q_e", mass=ion_mass, initial_distribution=picmi.UniformDistribution(
    density=2.5e14, rms_velocity=[np.sqrt(kb * kelvin / ion_mass)] * 3))

collisions = [
    picmi.MCCCollisions("electrons_gas", electrons, gas_density, kelvin, scattering_processes={
        "elastic": {"cross_section": "elastic.dat"},
        "excitation": {"cross_section": "excitation.dat", "energy": 20},
        "ionization": {"cross_section": "ionization.dat", "energy": 25, "species": ions}}),
    picmi.MCCCollisions("ions_gas", ions, gas_density, kelvin, scattering_processes={
        "elastic": {"cross_section": "ion_elastic.dat"},
        "elastic_back": {"cross_section": "exchange.dat", "scattering_angle_model": "backward"}}),
]

sim = picmi.Simulation(solver=picmi.ElectrostaticSolver(grid), time_step_size=1 / (400 * frequency), max_steps=steps,
                       verbose=0, warpx_collisions=collisions, warpx_random_seed=seed, warpx_use_filter=False)
for species in (electrons, ions):
    sim.add_species(species, picmi.GriddedLayout([per_cell], grid))
files = {"warpx_format": "openpmd", "warpx_openpmd_backend": "h5"}
sim.add_diagnostic(picmi.FieldDiagnostic(grid, period=100, data_list=["Ez", "rho_electrons", "rho_ions"],
                                         name="fields", **files))
sim.add_diagnostic(picmi.ParticleDiagnostic(period=0, name="particles", **files))
sim.step()
