#include "cli/urdf/xml.hpp"

#include <algorithm>
#include <ilr/core/error.hpp>

#ifdef ILR_WITH_XML
#include <pugixml.hpp>
#endif

namespace cli {

#ifdef ILR_WITH_XML
namespace {

std::size_t past(const std::string& text, const char* mark, std::size_t from) {
  return std::min(text.find(mark, from), text.size()) + std::string_view(mark).size();
}

/// The end of the start tag in which `at` lies. A value may hold a '>'.
std::size_t past_tag(const std::string& text, std::size_t at) {
  while ((at = text.find_first_of("\"'>", at)) != std::string::npos && text[at] != '>') {
    at = past(text, text[at] == '"' ? "\"" : "'", at + 1);
  }
  return std::min(at, text.size()) + 1;
}

/// pugixml knows only where a node starts.
std::size_t end_of(const std::string& text, pugi::xml_node node) {
  int open = 0;
  for (; !node.last_child().empty(); node = node.last_child()) {
    ++open;
  }
  auto at = static_cast<std::size_t>(node.offset_debug());
  if (node.type() == pugi::node_element) {
    at = past_tag(text, at);
    open += text[at - 2] == '/' ? 0 : 1;
  } else if (node.type() != pugi::node_pcdata) {
    const char* other = node.type() == pugi::node_cdata ? "]]>" : "?>";
    at = past(text, node.type() == pugi::node_comment ? "-->" : other, at);
  }
  for (; open > 0; --open) {
    at = past(text, ">", past(text, "</", at));
  }
  return at;
}

XmlElement element_of(const std::string& text, pugi::xml_node node, int levels) {
  const auto begin = static_cast<std::size_t>(node.offset_debug()) - 1;
  XmlElement element{node.name(), {}, {}, begin, past_tag(text, begin), end_of(text, node)};
  for (const pugi::xml_attribute attribute : node.attributes()) {
    element.attributes.emplace_back(attribute.name(), attribute.value());
  }
  for (const pugi::xml_node child : node.children()) {
    if (child.type() == pugi::node_element && levels > 0) {
      element.children.push_back(element_of(text, child, levels - 1));
    }
  }
  return element;
}

}  // namespace

XmlElement outline_of(const std::string& text) {
  pugi::xml_document document;
  const pugi::xml_parse_result result = document.load_buffer(
      text.data(), text.size(), pugi::parse_default | pugi::parse_comments | pugi::parse_pi,
      pugi::encoding_utf8);
  if (result.status != pugi::status_ok) {
    const auto read =
        text.begin() + std::min<std::ptrdiff_t>(result.offset, text.end() - text.begin());
    throw ilr::Error("it is no valid URDF file: line " +
                     std::to_string(1 + std::count(text.begin(), read, '\n')) + " is no XML (" +
                     result.description() + ")");
  }
  return element_of(text, document.document_element(), 3);
}
#else
XmlElement outline_of(const std::string& /*text*/) {
  throw ilr::Error("this build cannot read URDF files; install pugixml and build again");
}
#endif

std::string XmlElement::attribute(const std::string& key) const {
  const auto found = std::find_if(attributes.begin(), attributes.end(),
                                  [&](const auto& pair) { return pair.first == key; });
  return found == attributes.end() ? "" : found->second;
}

const XmlElement* XmlElement::child(const std::string& tag, const std::string& named) const {
  const auto found = std::find_if(children.begin(), children.end(), [&](const XmlElement& one) {
    return one.name == tag && (named.empty() || one.attribute("name") == named);
  });
  return found == children.end() ? nullptr : &*found;
}

std::string edited(std::string text, std::vector<TextEdit> edits) {
  std::sort(edits.begin(), edits.end(),
            [](const TextEdit& a, const TextEdit& b) { return a.begin > b.begin; });
  for (const TextEdit& edit : edits) {
    text.replace(edit.begin, edit.end - edit.begin, edit.text);
  }
  return text;
}

}  // namespace cli
