#pragma once

#include <string>
#include <vector>

namespace cli {

/// A piece of HTML or SVG. A plain string becomes one only as escaped text, so no name from a file
/// can become markup.
class Html {
 public:
  struct Attribute {
    const char* name;
    std::string value;
  };

  Html() = default;
  Html(const std::string& text);
  Html(const char* text) : Html(std::string(text)) {}
  /// The element `tag` about `content`.
  Html(const char* tag, const std::vector<Attribute>& attributes, const Html& content);

  Html& operator+=(const Html& other) {
    markup_ += other.markup_;
    return *this;
  }
  friend Html operator+(Html left, const Html& right) { return left += right; }

  /// A whole page, which may load nothing and run no script. `style` is trusted.
  [[nodiscard]] std::string as_page(const std::string& title, const char* style) const;

 private:
  std::string markup_;
};

Html element(const char* tag, const Html& content);

/// The first row is the head, and the first cell of each row names it.
Html html_table(const std::string& kind, const std::vector<std::vector<Html>>& rows);

}  // namespace cli
