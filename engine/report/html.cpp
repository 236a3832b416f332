#include "engine/report/html.hpp"

#include <fmt/format.h>

#include <cstdint>

namespace sparsepic::pages {
namespace {

constexpr std::string_view style_sheet = R"(
:root { color-scheme: light dark; --page: #f5f6f8; --card: #fff; --text: #1c2028; --soft: #5b6472;
  --rule: #e1e4e9; --good: #1a7f4b; --bad: #c0342b; --warn: #996000; }
@media (prefers-color-scheme: dark) { :root { --page: #14161b; --card: #1e2128; --text: #e6e8ec;
  --soft: #a0a8b5; --rule: #353a45; --good: #55c78c; --bad: #ff8178; --warn: #e8b250; } }
* { box-sizing: border-box; }
body { max-width: 1180px; margin: 0 auto; padding: 16px 16px 48px; background: var(--page); color: var(--text);
  font: 15px/1.45 system-ui, sans-serif; overflow-wrap: anywhere; }
h1 { margin: 16px 0 4px; font-size: 28px; }
h2 { margin: 32px 0 10px; font-size: 19px; }
p { margin: 6px 0; color: var(--soft); }
a { color: inherit; }
.finished { color: var(--good); } .failed { color: var(--bad); } .interrupted { color: var(--warn); }
figure, pre, .facts div, .note, .scroll { margin: 0; padding: 12px 14px; background: var(--card);
  border: 1px solid var(--rule); border-radius: 8px; }
.note { margin: 8px 0; border-left: 4px solid var(--warn); color: var(--text); white-space: pre-wrap; }
.note.failed { border-left-color: var(--bad); }
.grid, .facts { display: grid; gap: 12px; grid-template-columns: repeat(auto-fill, minmax(min(400px, 100%), 1fr)); }
.facts { grid-template-columns: repeat(auto-fit, minmax(140px, 1fr)); margin: 16px 0; }
dt { color: var(--soft); font-size: 13px; } dd { margin: 0; font-size: 20px; font-weight: 600; }
figcaption { margin-bottom: 6px; font-weight: 600; }
img, svg { display: block; max-width: 100%; margin: auto; }
svg text { fill: var(--soft); font-size: 12px; }
svg path { fill: none; stroke: var(--rule); } svg rect { fill: none; stroke: var(--soft); stroke-width: .7; }
polyline { fill: none; stroke-width: 1.5; stroke-linejoin: round; stroke-linecap: round; }
.legend { display: flex; flex-wrap: wrap; gap: 0 16px; justify-content: center; font-size: 13px; }
.legend svg { display: inline; width: 24px; height: 10px; margin-right: 5px; }
.bars { display: grid; grid-template-columns: fit-content(45%) 1fr auto; gap: 4px 10px; align-items: center;
  font-size: 14px; }
.bars i { height: 12px; border-radius: 2px; background: #3b7dd8; }
.bars span:nth-child(3n), td { font-variant-numeric: tabular-nums; white-space: nowrap; }
.bars span:nth-child(3n) { text-align: right; }
pre { font-size: 13px; white-space: pre-wrap; }
.scroll { margin-top: 16px; overflow-x: auto; overflow-wrap: normal; }
td.long { white-space: normal; overflow-wrap: anywhere; }
table { width: 100%; border-collapse: collapse; font-size: 14px; }
th, td { padding: 5px 16px 5px 0; text-align: left; } td { border-top: 1px solid var(--rule); }
)";

}  // namespace

std::string escaped(std::string_view text) {
  std::string html;
  for (const unsigned char c : text) {
    if (c < ' ' && c != '\n' && c != '\t')
      html += "&#xfffd;";
    else if (std::string_view("&<>\"'").find(c) != std::string_view::npos)
      html += fmt::format("&#{};", c);
    else
      html += c;
  }
  return html;
}

std::string base64(std::string_view bytes) {
  constexpr std::string_view digits = "ABCDEFGHIJKLMNOPQRSTUVWXYZabcdefghijklmnopqrstuvwxyz0123456789+/";
  std::string text;
  for (std::size_t start = 0; start < bytes.size(); start += 3) {
    const std::string_view group = bytes.substr(start, 3);
    std::uint32_t bits = 0;
    for (std::size_t i = 0; i < group.size(); ++i)
      bits |= static_cast<unsigned char>(group[i]) << (16 - 8 * i);
    for (std::size_t i = 0; i < 4; ++i) text += i <= group.size() ? digits[bits >> (18 - 6 * i) & 63] : '=';
  }
  return text;
}

std::string whole_page(std::string_view opening, std::string_view title, std::string_view body) {
  return fmt::format(R"({0}
<html lang="en"><head><meta charset="utf-8">
<meta name="viewport" content="width=device-width, initial-scale=1">
<meta http-equiv="Content-Security-Policy" content="default-src 'none'; img-src data:; style-src 'unsafe-inline'">
<title>{1} - sparsepic</title>
<style>{2}</style></head>
<body><h1>{1}</h1>
{3}</body></html>
)",
                     opening, escaped(title), style_sheet, body);
}

std::string section(std::string_view title, std::string_view body) {
  return body.empty() ? "" : fmt::format("<section><h2>{}</h2>\n{}</section>\n", escaped(title), body);
}

std::string grid_of(std::string_view figures) {
  return figures.empty() ? "" : fmt::format("<div class=\"grid\">\n{}</div>\n", figures);
}

std::string figure(std::string_view title, std::string_view body) {
  return fmt::format("<figure><figcaption>{}</figcaption>\n{}</figure>\n", escaped(title), body);
}

}  // namespace sparsepic::pages
