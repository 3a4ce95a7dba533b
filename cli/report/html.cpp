#include "cli/report/html.hpp"

#include <string_view>

#include "cli/messages.hpp"

namespace cli {

Html::Html(const std::string& text) {
  for (const char c : printable(text)) {
    if (std::string_view("&<>\"").find(c) == std::string_view::npos) {
      markup_ += c;
    } else {
      markup_ += "&#" + std::to_string(c) + ';';
    }
  }
}

Html::Html(const char* tag, const std::vector<Attribute>& attributes, const Html& content)
    : markup_(std::string("<") + tag) {
  for (const auto& [name, value] : attributes) {
    markup_ += std::string(" ") + name + "=\"" + Html(value).markup_ + '"';
  }
  markup_ += '>' + content.markup_ + "</" + tag + '>';
}

std::string Html::as_page(const std::string& title, const char* style) const {
  return R"(<!DOCTYPE html>
<html lang="en"><head><meta charset="utf-8">
<meta http-equiv="Content-Security-Policy" content="default-src 'none'; style-src 'unsafe-inline'">
<meta name="viewport" content="width=device-width, initial-scale=1">
)" + element("title", title).markup_ +
         "<style>" + style + "</style></head>\n<body>" + markup_ + "</body></html>\n";
}

Html element(const char* tag, const Html& content) { return {tag, {}, content}; }

Html html_table(const std::string& kind, const std::vector<std::vector<Html>>& rows) {
  Html body;
  for (std::size_t i = 0; i < rows.size(); ++i) {
    Html cells;
    for (std::size_t j = 0; j < rows[i].size(); ++j) {
      cells += element(i == 0 || j == 0 ? "th" : "td", rows[i][j]);
    }
    body += element("tr", cells);
  }
  return {"div", {{"class", "table"}}, {"table", {{"class", kind}}, body}};
}

}  // namespace cli
