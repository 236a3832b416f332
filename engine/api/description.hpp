// What a column of a run's tables means. Whoever adds the column describes it, the run writes the
// descriptions to columns.json, and the report and Python read them there. Every member is optional.
#pragma once

#include <string>

namespace sparsepic {

struct ColumnDescription {
  // A kind of quantity, whose unit follows from the scene. "number", "energy", "momentum", "charge" and
  // "current" are totals over the domain; others are "potential", "field", "density", "temperature",
  // "velocity", "length" and "time". Any other text is itself the unit, and none means a pure number.
  std::string unit{};
  std::string group{};               // the title of the chart that it shares with others
  std::string label{};               // its name within that chart
  std::string species{}, surface{};  // whose it is
  // For a running total of the energy that particles have lost: where it went, as "walls" or "gas". For a
  // profile of the power that they gain: where it came from.
  std::string ledger{};
  bool is_running_total = false;  // since t = 0, so charts show its rate; a tally always is one
  bool is_logarithmic = false;    // on its chart
  bool is_hidden = false;         // a tally stays out of the history, and a column out of the charts
  bool comes_last = false;        // in the history, so that adding it moves no other column
};

}  // namespace sparsepic
