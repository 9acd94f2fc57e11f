#include "io/formats/xml.hpp"

#include <expat.h>
#include <fmt/format.h>

#include <algorithm>
#include <memory>
#include <new>
#include <optional>
#include <stdexcept>

#include "io/files/limits.hpp"

namespace arenite::io {
namespace {

constexpr std::size_t deepest_xml_nesting = 64;
constexpr double bytes_an_xml_element = 400;

/// Expat is C, so its handlers stop it where others would throw.
struct XmlBuilder {
  XML_Parser parser;
  std::string_view last_tag;
  std::vector<XmlElement*> open;
  std::optional<std::size_t> stopped_at = {};

  static void start(void* data, const char* name, const char** attributes) {
    XmlBuilder& self = *static_cast<XmlBuilder*>(data);
    XmlElement& element = self.open.back()->children.emplace_back(XmlElement{name});
    for (; *attributes != nullptr; attributes += 2)
      element.attributes[attributes[0]] = attributes[1];
    self.open.push_back(&element);
    if (name == self.last_tag) {
      self.stopped_at = XML_GetCurrentByteIndex(self.parser) + XML_GetCurrentByteCount(self.parser);
    }
    if (self.stopped_at || self.open.size() > deepest_xml_nesting) {
      XML_StopParser(self.parser, XML_FALSE);
    }
  }

  static void end(void* data, const char* /*name*/) {
    static_cast<XmlBuilder*>(data)->open.pop_back();
  }

  static void characters(void* data, const char* text, int length) {
    static_cast<XmlBuilder*>(data)->open.back()->text.append(text, length);
  }
};

}  // namespace

std::string XmlElement::attribute(const std::string& key, const char* otherwise) const {
  const auto found = attributes.find(key);
  return found == attributes.end() ? otherwise : found->second;
}

std::vector<const XmlElement*> XmlElement::all(std::string_view child) const {
  std::vector<const XmlElement*> found;
  for (const XmlElement& element : children) {
    if (element.name == child) found.push_back(&element);
  }
  return found;
}

XmlDocument parse_xml(std::string_view bytes, const std::string& file, std::string_view last_tag) {
  const std::unique_ptr<XML_ParserStruct, void (*)(XML_Parser)> parser(XML_ParserCreate("UTF-8"),
                                                                       XML_ParserFree);
  if (!parser) throw std::bad_alloc();
  XmlElement top;
  XmlBuilder builder{parser.get(), last_tag, {&top}};
  XML_SetUserData(parser.get(), &builder);
  XML_SetElementHandler(parser.get(), XmlBuilder::start, XmlBuilder::end);
  XML_SetCharacterDataHandler(parser.get(), XmlBuilder::characters);
  // XML allows nothing before its declaration, but editors and scripts leave blank lines.
  bytes.remove_prefix(std::min(bytes.find_first_not_of(" \t\r\n"), bytes.size()));
  double tags = 0;
  std::string_view left = bytes;
  do {
    const std::string_view part = left.substr(0, 1 << 20);
    left.remove_prefix(part.size());
    tags += static_cast<double>(std::ranges::count(part, '<'));
    require_memory_for(file, bytes_an_xml_element * tags);
    const XML_Status status =
        XML_Parse(parser.get(), part.data(), static_cast<int>(part.size()), left.empty() ? 1 : 0);
    if (status != XML_STATUS_OK && !builder.stopped_at) {
      throw std::invalid_argument(fmt::format("{}:{}: its XML is damaged or cut off: {}", file,
                                              XML_GetCurrentLineNumber(parser.get()),
                                              XML_ErrorString(XML_GetErrorCode(parser.get()))));
    }
  } while (!left.empty() && !builder.stopped_at);
  return {std::move(top.children.front()),
          bytes.substr(std::min(builder.stopped_at.value_or(bytes.size()), bytes.size()))};
}

}  // namespace arenite::io
