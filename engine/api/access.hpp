#pragma once

#include <algorithm>
#include <string>
#include <string_view>
#include <vector>

#include "components/components.hpp"

namespace sparsepic {

constexpr int all_parts = -1;

enum class Mode { read_previous, read, read_if_present, read_before_events, write, complete, update };

struct Use {
  Component component;
  int part = all_parts;
  Mode mode = Mode::read;

  bool changes() const { return mode >= Mode::write; }
  bool covers(const Component& other, int other_part) const {
    return component.name == other.name && (part == all_parts || part == other_part);
  }
};

// What a task touches. The schedule derives every edge of the graph from this.
struct Access {
  std::vector<Use> uses;
  std::vector<std::string> earlier_phases, later_phases;
  bool collective = false;
  bool event = false, creating = false, removing = false;
  bool stays_in_box = false;  // otherwise the engine wraps and checks the positions that the task changes

  // The value that the step began with: the task runs before every writer.
  Access& reads_previous(const Component& c, int part = all_parts) {
    return add({c, part, Mode::read_previous});
  }
  // The value that the step ends with: the task runs after every writer.
  Access& reads(const Component& c, int part = all_parts) { return add({c, part, Mode::read}); }
  // The same, but it is no error if nothing produces it.
  Access& reads_if_present(const Component& c, int part = all_parts) {
    return add({c, part, Mode::read_if_present});
  }
  // The value between the push and the events.
  Access& reads_before_events(const Component& c, int part = all_parts) {
    return add({c, part, Mode::read_before_events});
  }
  // Produces it from scratch.
  Access& writes(const Component& c, int part = all_parts) { return add({c, part, Mode::write}); }
  // Changes it in place, after its producer. Two updaters need after() or before() to order them.
  Access& updates(const Component& c, int part = all_parts) { return add({c, part, Mode::update}); }

  // Changes it between its producer and its updaters. It is no error if nothing produces it.
  Access& completes(const Component& c, int part = all_parts) { return add({c, part, Mode::complete}); }
  // An event happens to particles once they have been pushed, and only in a real step. Events run in the
  // order of their phases, and those of extra systems last. The deposit then sees those that are left, and
  // the newborn.
  Access& is_event() {
    event = true;
    return *this;
  }
  Access& creates_particles() {
    creating = true;
    return is_event();
  }
  Access& removes_particles() {
    removing = true;
    return is_event();
  }

  // The task talks to the other ranks. Such tasks run one at a time, in the same order on every rank.
  Access& communicates() {
    collective = true;
    return *this;
  }

  Access& after(std::string_view phase) {
    earlier_phases.emplace_back(phase);
    return *this;
  }
  Access& before(std::string_view phase) {
    later_phases.emplace_back(phase);
    return *this;
  }

  bool has(Mode mode) const { return std::ranges::count(uses, mode, &Use::mode) > 0; }
  bool changes(const Component& c) const {
    return std::ranges::any_of(uses,
                               [&](const Use& use) { return use.changes() && use.component.name == c.name; });
  }

 private:
  Access& add(const Use& use) {
    uses.push_back(use);
    return *this;
  }
};

}  // namespace sparsepic
