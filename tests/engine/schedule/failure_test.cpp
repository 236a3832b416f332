#include <doctest/doctest.h>

#include <atomic>
#include <map>
#include <set>
#include <thread>

#include "engine/api/errors.hpp"
#include "engine/api/parallel.hpp"
#include "engine/io/output_folder.hpp"
#include "engine/platform/machine.hpp"
#include "tests/support/scenes.hpp"
#include "tests/support/temp_folder.hpp"

namespace sparsepic::testing {
namespace {

using FilesByName = std::map<std::string, std::string>;

class FailingWork : public ParticleWork {
 public:
  explicit FailingWork(std::shared_ptr<ParticleWork> work) : work_(std::move(work)) {}
  void begin(const Context& context) override { work_->begin(context); }
  void process(const Chunk& chunk) override {
    if (chunk.clock->row == 1) throw RunError("as planned");
    work_->process(chunk);
  }
  void end(const Context& context) override { work_->end(context); }

 private:
  std::shared_ptr<ParticleWork> work_;
};

void make_fail_in_second_step(Task& task) {
  if (task.particle_work) {
    task.particle_work = std::make_shared<FailingWork>(task.particle_work);
    return;
  }
  task.run = [run = task.run](const Context& context) {
    if (context.clock().row == 1) throw RunError("as planned");
    run(context);
  };
}

// Pictures are compared by their numbers, and snapshots without their date.
FilesByName files_after_two_steps(Simulation& simulation, bool fails) {
  TempFolder temporary;
  OutputFolder folder(temporary.path() / "out", false);
  folder.open_afresh();
  simulation.load();
  simulation.start();
  simulation.world().output = &folder;
  simulation.step();
  if (fails)
    CHECK_THROWS_WITH(simulation.step(), "as planned");
  else
    simulation.step();

  FilesByName files;
  for (const char* pattern : {"history.csv", "openpmd/*", "pictures/data/*"})
    for (const std::string& name : folder.list(pattern)) {
      std::string& bytes = files[name] = folder.read(name).value_or("");
      if (name.ends_with(".h5")) bytes.erase(bytes.find(std::string("date") + '\0'), 64);
    }
  return files;
}

TEST_CASE("whichever kind of task fails, each file is right or absent") {
  with_threads(2, [] {
    const Overrides scene{
        "output={fields_every=1, particles_every=1, pictures_every=1, level=7, modes=[[1, 0]]}",
        "external.electric=['x', 0, 0]", "mesh.level=3"};
    const auto sound = make_simulation(scene);
    const FilesByName expected = files_after_two_steps(*sound, false);
    REQUIRE(expected.size() == 7);

    std::set<std::string> kinds;
    for (std::size_t i = 0; i < sound->plan().tasks.size(); ++i) {
      const std::string name = sound->plan().tasks[i].name();
      if (!kinds.insert(name.substr(0, name.find('('))).second) continue;
      CAPTURE(name);
      const auto simulation = make_simulation(scene);
      make_fail_in_second_step(const_cast<Task&>(simulation->plan().tasks[i]));
      const FilesByName left = files_after_two_steps(*simulation, true);
      CHECK(left.size() >= 4);
      for (const auto& entry : left) {
        const std::string &file = entry.first, &bytes = entry.second;
        CAPTURE(file);
        CHECK((file == "history.csv" ? expected.at(file).starts_with(bytes) : expected.at(file) == bytes));
      }
    }
    CHECK(kinds.size() >= 15);
  });
}

TEST_CASE("a loop that is under way when other work fails still covers all its items") {
  std::atomic<bool> started = false, thrown = false;
  std::atomic<int> covered = 0;
  const auto fail_or_loop = [&](std::size_t side) {
    if (side == 0) {
      while (!started) std::this_thread::yield();
      thrown = true;
      throw RunError("as planned");
    }
    parallel_each(100, large_cost, [&](std::size_t) {
      started = true;
      while (!thrown) std::this_thread::yield();
      std::this_thread::sleep_for(std::chrono::microseconds(200));
      ++covered;
    });
  };
  CHECK_THROWS_WITH(with_threads(2, [&] { parallel_each(2, large_cost, fail_or_loop); }), "as planned");
  CHECK(covered == 100);
}

}  // namespace
}  // namespace sparsepic::testing
