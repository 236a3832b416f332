#include "engine/schedule/trace.hpp"

#include <fmt/format.h>
#include <oneapi/tbb/task_arena.h>

#include "engine/io/json.hpp"

namespace sparsepic {

void Trace::record(std::string_view name, std::int64_t step, double start) {
  const double end = clock_.seconds();
  const std::scoped_lock lock(mutex_);
  if (is_full()) return;
  auto known = quoted_names_.find(name);
  if (known == quoted_names_.end()) known = quoted_names_.emplace(name, json_text(Json(name))).first;
  events_.push_back({&known->second, step, start, end, tbb::this_task_arena::current_thread_index()});
}

std::string Trace::to_json() const {
  std::string text(json_opening);
  text += R"({"name":"process_name","ph":"M","pid":1,"args":{"name":"sparsepic"}})";
  for (const Event& event : events_)
    text += fmt::format(
        ",\n"
        R"({{"name":{},"ph":"X","pid":1,"tid":{},"ts":{:.3f},"dur":{:.3f},"args":{{"step":{}}}}})",
        *event.quoted_name, event.thread + 1, 1e6 * event.start, 1e6 * (event.end - event.start), event.step);
  return text + "]}\n";
}

}  // namespace sparsepic
