"""A PICMI script as a user of the release wrote it. It uses every class of sparsepic.picmi."""
import h5py
import numpy as np


def run(picmi):
    """Writes into the working folder, and returns the simulation."""
    q_e, m_e = picmi.constants.q_e, picmi.constants.m_e
    grid = picmi.Cartesian2DGrid(
        number_of_cells=[8, 16], lower_bound=[0, 0], upper_bound=[0.004, 0.008],
        lower_boundary_conditions=["periodic", "dirichlet"], upper_boundary_conditions=["periodic", "dirichlet"],
        lower_boundary_conditions_particles=["periodic", "absorbing"],
        upper_boundary_conditions_particles=["periodic", "absorbing"],
        warpx_potential_hi_z="10*sin(2*pi*2e7*t)", warpx_max_grid_size=64)
    picmi.BinomialSmoother(n_pass=[1, 1])

    warm = {"rms_velocity": [5e5] * 3}
    electrons = picmi.Species(particle_type="electron", name="electrons",
                              initial_distribution=picmi.UniformDistribution(density=1e13, **warm))
    ions = picmi.Species(name="ions", charge=q_e, mass=100 * m_e, initial_distribution=picmi.AnalyticDistribution(
        density_expression="n*(1 + z/0.008)", n=1e13, rms_velocity=[1e4] * 3))
    pair = picmi.MultiSpecies(particle_types=["electron", "proton"], names=["halo", "protons"],
                              initial_distribution=picmi.UniformDistribution(density=1e11, **warm))
    inlet = {"flux_normal_axis": "z", "surface_flux_position": 0, "flux_direction": 1, **warm}
    others = {
        "bunch": picmi.GaussianBunchDistribution(n_physical_particles=1e5, rms_bunch_size=[2e-4] * 3,
                                                 centroid_position=[0.002, 0, 0.004]),
        "listed": picmi.ParticleListDistribution(x=[0.001, 0.003], y=0, z=[0.002, 0.005], ux=1e5, weight=10),
        "gun": picmi.UniformFluxDistribution(flux=1e17, **inlet),
        "shaped_gun": picmi.AnalyticFluxDistribution(flux="1e17*(1 + x/0.004)", **inlet),
    }

    np.savetxt("elastic.dat", [[0, 1e-19], [1000, 1e-19]])
    np.savetxt("ionization.dat", [[0, 0], [15, 0], [1000, 1e-19]])
    gas = picmi.MCCCollisions("gas", electrons, 1e21, 300, background_mass=100 * m_e, scattering_processes={
        "elastic": {"cross_section": "elastic.dat"},
        "ionization": {"cross_section": "ionization.dat", "energy": 15, "species": ions}})

    sim = picmi.Simulation(solver=picmi.ElectrostaticSolver(grid, required_precision=1e-6), time_step_size=1e-10,
                           max_steps=8, verbose=0, warpx_collisions=[gas], warpx_random_seed=3, warpx_use_filter=False,
                           warpx_evolve_scheme=picmi.ExplicitEvolveScheme(), sparsepic_threads=1)
    sim.add_species(electrons, picmi.GriddedLayout([2, 2], grid))
    for species in [ions, pair]:
        sim.add_species(species, picmi.PseudoRandomLayout(n_macroparticles_per_cell=2, grid=grid))
    for name, distribution in others.items():
        count = {"n_macroparticles": 50} if name == "bunch" else {"n_macroparticles_per_cell": 1}
        sim.add_species(picmi.Species(particle_type="electron", name=name, initial_distribution=distribution),
                        None if name == "listed" else picmi.PseudoRandomLayout(**count))
    sim.add_applied_field(picmi.ConstantAppliedField(By=0.001))
    sim.add_applied_field(picmi.AnalyticAppliedField(Ex_expression="100*sin(1e8*t)"))
    sim.add_applied_field(picmi.AnalyticInitialField(Bz_expression="0.1*z"))

    files = {"warpx_format": "openpmd", "warpx_openpmd_backend": "h5"}
    sim.add_diagnostic(picmi.FieldDiagnostic(grid, period=4, data_list=["E", "B", "phi", "rho"], name="both", **files))
    sim.add_diagnostic(picmi.ParticleDiagnostic(period=4, name="both", **files))
    sim.add_diagnostic(picmi.ElectrostaticFieldDiagnostic(grid, period=8, data_list=["phi"], name="phi", **files))
    sim.add_diagnostic(picmi.TimeAveragedFieldDiagnostic(
        grid, period=4, data_list=["Ez", "J", "rho_ions", "T_electrons"], name="means",
        warpx_time_average_mode="dynamic_start", warpx_average_period_steps=2, **files))
    for kind in ["FieldEnergy", "ParticleEnergy", "ParticleNumber"]:
        sim.add_diagnostic(picmi.ReducedDiagnostic(kind, name=kind, period=2))
    sim.add_diagnostic(picmi.Checkpoint(period=4))

    sim.write_input_file("inputs.toml")
    sim.initialize_inputs()
    sim.initialize_warpx()
    sim.step(4)
    sim.step(4)
    sim.finalize()
    return sim


def layout(diags):
    """By file, what an analysis script relies on: a snapshot's records, or a table's header and steps."""
    found = {}
    for path in sorted(diags.rglob("*.*")):
        name = path.relative_to(diags).as_posix()
        if not name.startswith("sparsepic/") and not path.name.startswith("."):
            found[name] = records(path) if path.suffix == ".h5" else table_outline(path)
    return found


def table_outline(path):
    header, *rows = path.read_text().splitlines()
    return [header, "steps " + " ".join(row.split()[0] for row in rows)]


def records(path):
    """Each record's dimension, and each component's name. A field's also has its shape."""
    found = []

    def add(name, node):
        name = name.split("/", 2)[-1]
        if "unitDimension" in node.attrs:
            found.append(f"{name} in {node.attrs['unitDimension'].astype(int).tolist()}")
        if "unitSI" in node.attrs:
            shape = node.shape if isinstance(node, h5py.Dataset) else node.attrs["shape"]
            found.append(name if name.startswith("particles/") else f"{name} of {list(map(int, shape))}")

    with h5py.File(path) as file:
        file.visititems(add)
    return found
