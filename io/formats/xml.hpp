#pragma once

#include <map>
#include <string>
#include <string_view>
#include <vector>

namespace arenite::io {

struct XmlElement {
  std::string name;
  std::map<std::string, std::string> attributes = {};
  std::string text = {};  ///< its own, without that of its children
  std::vector<XmlElement> children = {};

  [[nodiscard]] std::string attribute(const std::string& key, const char* otherwise = "") const;
  [[nodiscard]] std::vector<const XmlElement*> all(std::string_view child) const;
};

struct XmlDocument {
  XmlElement root;
  std::string_view rest;  ///< the bytes after the tag at which reading stopped
};

/// Reads UTF-8 to its end, or up to the opening tag `last_tag`, after which anything may follow.
/// Throws std::invalid_argument with "file:line: cause".
XmlDocument parse_xml(std::string_view bytes, const std::string& file, std::string_view last_tag);

}  // namespace arenite::io
