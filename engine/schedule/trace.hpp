#pragma once

#include <cstdint>
#include <map>
#include <mutex>
#include <string>
#include <string_view>
#include <vector>

#include "engine/platform/stopwatch.hpp"

namespace sparsepic {

// When each node of the graph ran, and on which thread.
class Trace {
 public:
  // A longer timeline would be slow to open.
  static constexpr std::size_t max_events = 1'000'000;

  // Records its own lifetime, if there is a trace.
  class Span {
   public:
    Span(Trace* trace, std::string_view name, std::int64_t step)
        : trace_(trace), name_(name), step_(step), start_(trace != nullptr ? trace->clock_.seconds() : 0) {}
    Span(const Span&) = delete;
    ~Span() {  // NOLINT(bugprone-exception-escape): only a lack of memory can throw
      if (trace_ != nullptr) trace_->record(name_, step_, start_);
    }

   private:
    Trace* trace_;
    std::string_view name_;
    std::int64_t step_;
    double start_;
  };

  bool is_full() const { return events_.size() == max_events; }
  // In Chrome's trace event format.
  std::string to_json() const;
  static constexpr std::string_view json_opening = R"({"traceEvents":[)";

 private:
  struct Event {
    const std::string* quoted_name;
    std::int64_t step;
    double start, end;
    int thread;
  };

  void record(std::string_view name, std::int64_t step, double start);

  Stopwatch clock_;
  std::mutex mutex_;
  std::map<std::string, std::string, std::less<>> quoted_names_;
  std::vector<Event> events_;
};

}  // namespace sparsepic
