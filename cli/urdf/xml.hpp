#pragma once

#include <string>
#include <utility>
#include <vector>

/// The elements of a URDF file with their places in its text, so that one can be replaced while
/// every other byte stays.
namespace cli {

struct XmlElement {
  std::string name;
  std::vector<std::pair<std::string, std::string>> attributes;
  std::vector<XmlElement> children;
  std::size_t begin = 0;
  std::size_t content = 0;  ///< Past its start tag. That is its end if it closes itself.
  std::size_t end = 0;

  /// Empty if it has none.
  [[nodiscard]] std::string attribute(const std::string& key) const;
  /// The first of that name, and if one is given, with that attribute `name`. Or null.
  [[nodiscard]] const XmlElement* child(const std::string& tag,
                                        const std::string& named = {}) const;
};

/// The root, with three levels beneath it. Throws unless the text is XML.
XmlElement outline_of(const std::string& text);

struct TextEdit {
  std::size_t begin;
  std::size_t end;
  std::string text;
};

/// Precondition: no two overlap.
std::string edited(std::string text, std::vector<TextEdit> edits);

}  // namespace cli
