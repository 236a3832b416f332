// Uses the documented names that phases.cpp does not, and writes down what they give.
#include <algorithm>
#include <memory>
#include <numeric>
#include <sparsepic/plugin.hpp>
#include <sstream>
#include <string>

namespace {

using namespace sparsepic;
using namespace sparsepic::components;

template <class... Values>
std::string line(const Values&... values) {
  std::ostringstream text;
  ((text << values << ' '), ...);
  std::string result = text.str();
  result.back() = '\n';
  return result;
}

double sum_of(std::span<const double> values) { return std::accumulate(values.begin(), values.end(), 0.0); }

class Ageing : public ParticleWork {
 public:
  Ageing(Column column, double gain) : column_(column), gain_(gain) {}
  void begin(const Context& context) override { dt_ = context.clock().dt; }
  void process(const Chunk& chunk) override {
    if (chunk.count > 256 || chunk.block > 1000 || chunk.clock->dt != dt_) throw RunError("a strange chunk");
    for (double& age : chunk.write(column_, 1)) age += gain_ * chunk.clock->drift();
  }
  void end(const Context& context) override {
    if (context.clock().time() != static_cast<double>(context.clock().step) * dt_)
      throw RunError("a strange time");
  }

 private:
  Column column_;
  double gain_, dt_ = 0;
};

std::string describe_species(const Context& context) {
  std::string text;
  for (const auto& species : context.species()) {
    if (context.ids(species).size() != species.count ||
        context.read(species, position, 1).size() != species.count)
      throw RunError("a column of the wrong size");
    text += line(species.name, species.index, species.charge, species.mass, species.weight_scale,
                 species.count, context.read(species, weight, 0).size());
  }
  return text;
}

void add_history(Setup& setup, const Column& marks) {
  setup.add_history_sum("own_charge", Access().reads(weight), [](const Chunk& chunk) {
    return chunk.species->charge * chunk.species->weight_scale * sum_of(chunk.read(weight));
  });
  setup.add_history_sum("id_sum", Access().reads(position), [](const Chunk& chunk) {
    if (!chunk.read(position, 2).empty()) throw RunError("z in 2D");
    return std::accumulate(chunk.ids().begin(), chunk.ids().end(), 0.0);
  });
  setup.add_history_sum("age", Access().reads(marks),
                        [marks](const Chunk& chunk) { return sum_of(chunk.read(marks, 1)); });
  setup.add_history_column("grid_charge", Access().reads(charge), [](const Context& context) {
    double total = 0;
    for (std::size_t g = 0; g < context.mesh().grids.size(); ++g)
      total += context.mesh().grids[g].coefficient * sum_of(context.read(charge, static_cast<int>(g)));
    return total;
  });
}

void install_probe(Setup& setup) {
  const double gain = setup.options.required("gain").real(Range::positive);
  const double offset = setup.options.get("offset", "-1").real(Range::any);
  std::int64_t tags = 0;
  for (const Value& tag : setup.options.get("tags", "[]").list()) tags += tag.integer(0, 9);
  const std::string name = setup.options.get("name", "'probe'").text();
  if (setup.options.get("mode", "'soft'").choice({"soft", "loud"}) == "loud") setup.warn("the probe is loud");
  const bool enabled = setup.options.get("enabled", "true").flag();
  const Mesh& mesh = setup.mesh;
  const std::string seen = line(gain, tags, gain - offset, enabled, setup.scene.dt, setup.scene.steps,
                                setup.scene.seed, mesh.dimension, mesh.degree, mesh.length[0], mesh.length[1],
                                mesh.finest_cells(), mesh.finest_width(1), setup.scene.magnetic[2].value());
  setup.reserve(1024);
  setup.add_output(name + "-*");
  const Column marks = setup.add_column("marks", 2);
  setup.add_particle_task("age", Access().updates(marks).after("push"),
                          std::make_shared<Ageing>(marks, gain));
  setup.add_task("log", Access().reads(potential).reads(position).reads(weight), [=](const Context& context) {
    context.output().write(name + "-setup.txt", seen);
    context.output().write(name + "-species.txt", describe_species(context));
    context.output().append(name + "-steps.txt", line(context.clock().step));
  });
  add_history(setup, marks);
}

void install_field_probe(Setup& setup) {
  const Column seen = setup.add_column("last_b");
  setup.add_particle_task("", Access().reads(magnetic, 2).updates(seen), [seen](const Chunk& chunk) {
    std::ranges::copy(chunk.read(magnetic, 2), chunk.write(seen).begin());
  });
  setup.add_history_sum("seen_b", Access().reads(seen),
                        [seen](const Chunk& chunk) { return sum_of(chunk.read(seen)); });
}

void install_failing(Setup& setup) {
  const std::string when = setup.options.required("when").choice({"run", "install", "access"});
  if (when == "install") throw InputError("refused by the plug-in");
  setup.add_particle_task("", Access().reads(position), [when](const Chunk& chunk) {
    if (when == "run") throw RunError("ended by the plug-in");
    chunk.read(velocity, 0);
  });
}

}  // namespace

SPARSEPIC_PLUGIN(registry) {
  registry.add({"extra", "probe", "writes down what it sees", install_probe});
  registry.add({"extra", "field_probe", "keeps the magnetic field at each particle", install_field_probe});
  registry.add({"extra", "failing", "fails on request", install_failing});
}
