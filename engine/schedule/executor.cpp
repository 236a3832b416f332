#include "engine/schedule/executor.hpp"

#include <oneapi/tbb/flow_graph.h>

#include <atomic>
#include <deque>
#include <exception>

#include "engine/api/parallel.hpp"
#include "engine/platform/ranks.hpp"
#include "engine/platform/stopwatch.hpp"
#include "engine/schedule/pass.hpp"
#include "engine/schedule/trace.hpp"

namespace sparsepic {

namespace flow = tbb::flow;

struct Executor::Graph {
  flow::graph graph;
  std::deque<flow::continue_node<flow::continue_msg>> nodes;
  std::vector<int> roots;
  Dag edges{0};
  // By node:
  std::vector<double> serial_seconds;
  std::vector<std::exception_ptr> failures;
  std::vector<std::atomic<bool>> starved;  // of what a failed node should have made

  // No exception reaches oneTBB, which would cancel the nodes that are under way. So all that does not depend
  // on a failed node runs to its end, on any number of threads.
  template <class Work>
  void add_node(const Work& work) {
    nodes.emplace_back(graph, [this, work, node = static_cast<int>(nodes.size())](flow::continue_msg) {
      try {
        if (!starved[node]) return work();
      } catch (...) {
        failures[node] = std::current_exception();
      }
      for (const int next : edges.successors(node)) starved[next] = true;
    });
  }

  // This rank's own failure says more than the news of another's.
  void throw_any_failure() const {
    bool peer_failed = false;
    for (const std::exception_ptr& failure : failures) {
      try {
        if (failure) std::rethrow_exception(failure);
      } catch (const ranks::PeerFailure&) {
        peer_failed = true;
      }
    }
    if (peer_failed) throw ranks::PeerFailure();
  }
};

std::uint64_t spilled_slots(const Schedule& schedule, const std::vector<Task>& tasks) {
  std::uint64_t seen = 0, shared = 0, scratch = 0;
  for (const std::vector<int>& node : schedule.nodes) {
    std::uint64_t used = 0;
    for (const int task : node) {
      const ColumnSlots slots(tasks[task]);
      used |= slots.used;
      scratch |= slots.created_scratch;
    }
    shared |= seen & used;
    seen |= used;
  }
  return shared & scratch;
}

Executor::Executor(const Schedule& schedule, const std::vector<Task>& tasks, World& world)
    : seconds_(tasks.size()), graph_(std::make_unique<Graph>()) {
  graph_->edges = schedule.edges;
  graph_->serial_seconds.resize(schedule.nodes.size());
  graph_->failures.resize(schedule.nodes.size());
  graph_->starved = std::vector<std::atomic<bool>>(schedule.nodes.size());
  const std::uint64_t spilled = spilled_slots(schedule, tasks);
  for (Species& species : world.species)
    for (int slot = 0; slot < components::slot_count; ++slot)
      if ((spilled >> slot & 1) != 0 && !species.columns[slot])
        species.columns[slot] = Buffer<double>(species.capacity());

  for (const std::vector<int>& node : schedule.nodes) {
    std::vector<const Task*> chain(node.size());
    for (std::size_t i = 0; i < node.size(); ++i) chain[i] = &tasks[node[i]];
    const auto pass = chain.front()->particle_work ? std::make_shared<Pass>(world, chain, tasks) : nullptr;
    double& serial_seconds = graph_->serial_seconds[graph_->nodes.size()];
    graph_->add_node(
        [this, node, pass, task = chain.front(), name = chain_name(chain), &world, &serial_seconds] {
          const Trace::Span span(world.trace, name, world.clock.step);
          const double parallelisable_before = seconds_parallelisable();
          double spent = 0;
          if (pass) {
            const std::span<const double> shares = pass->run();
            for (std::size_t i = 0; i < node.size(); ++i) {
              seconds_[node[i]] += shares[i];
              spent += shares[i];
            }
          } else {
            const Stopwatch stopwatch;
            task->run(Context(world, *task));
            seconds_[node.front()] += spent = stopwatch.seconds();
          }
          serial_seconds += spent - (seconds_parallelisable() - parallelisable_before);
        });
  }

  std::vector<bool> waits(schedule.nodes.size());
  for (int from = 0; from < schedule.edges.size(); ++from)
    for (const int to : schedule.edges.successors(from)) {
      flow::make_edge(graph_->nodes[from], graph_->nodes[to]);
      waits[to] = true;
    }
  for (int node = 0; node < schedule.edges.size(); ++node)
    if (!waits[node]) graph_->roots.push_back(node);
}

Executor::~Executor() = default;

double Executor::longest_chain_seconds() const {
  std::vector<double> start(graph_->nodes.size());
  double longest = 0;
  for (const int node : graph_->edges.topological_order()) {
    const double end = start[node] + graph_->serial_seconds[node];
    longest = std::max(longest, end);
    for (const int next : graph_->edges.successors(node)) start[next] = std::max(start[next], end);
  }
  return longest;
}

void Executor::run() {
  for (const int root : graph_->roots) graph_->nodes[root].try_put({});
  graph_->graph.wait_for_all();
  graph_->throw_any_failure();
}

}  // namespace sparsepic
