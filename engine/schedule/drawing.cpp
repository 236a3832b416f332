#include <fmt/format.h>

#include <cctype>

#include "engine/schedule/schedule.hpp"

namespace sparsepic {
namespace {

// Both languages take numeric character references, opened by "&#" and "#".
std::string escaped(const std::string& text, const char* opening) {
  std::string result;
  for (const unsigned char c : text) {
    const bool plain = c >= 0x80 || std::isalnum(c) != 0 || std::string_view(" (),._-").find(c) != text.npos;
    result += plain ? std::string(1, c) : fmt::format("{}{};", opening, c == '\\' ? 0xFF3C : int{c});
  }
  return result;
}

bool is_pass(const std::vector<int>& node, const std::vector<Task>& tasks) {
  return tasks[node.front()].particle_work != nullptr;
}

std::string label(const std::vector<int>& node, const std::vector<Task>& tasks, const char* opening,
                  const std::string& line_break) {
  std::string text;
  if (is_pass(node, tasks)) text = node.size() > 1 ? "fused pass:" : "pass:";
  for (const int task : node) text += (text.empty() ? "" : line_break) + escaped(tasks[task].name(), opening);
  return text;
}

std::string edge_lines(const Schedule& schedule, const char* arrow) {
  std::string text;
  for (int from = 0; from < schedule.edges.size(); ++from)
    for (const int to : schedule.edges.successors(from))
      text += fmt::format("  n{} {} n{}\n", from, arrow, to);
  return text;
}

}  // namespace

std::string to_dot(const Schedule& schedule, const std::vector<Task>& tasks) {
  std::string text = "digraph step {\n  node [shape=box, fontname=\"sans-serif\"]\n";
  for (std::size_t n = 0; n < schedule.nodes.size(); ++n)
    text += fmt::format("  n{} [label=\"{}\"{}]\n", n, label(schedule.nodes[n], tasks, "&#", "\\n"),
                        is_pass(schedule.nodes[n], tasks) ? ", style=filled, fillcolor=gold" : "");
  return text + edge_lines(schedule, "->") + "}\n";
}

std::string to_mermaid(const Schedule& schedule, const std::vector<Task>& tasks) {
  std::string text = "flowchart TD\n";
  for (std::size_t n = 0; n < schedule.nodes.size(); ++n) {
    const int brackets = is_pass(schedule.nodes[n], tasks) ? 2 : 1;
    text += fmt::format("  n{}{}\"{}\"{}\n", n, std::string(brackets, '['),
                        label(schedule.nodes[n], tasks, "#", "<br>"), std::string(brackets, ']'));
  }
  return text + edge_lines(schedule, "-->");
}

}  // namespace sparsepic
