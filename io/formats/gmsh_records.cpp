#include "io/formats/gmsh_records.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <bit>
#include <cmath>
#include <sstream>
#include <stdexcept>

#include "io/files/text.hpp"

namespace arenite::io {

bool is_binary_gmsh(std::string_view bytes) {
  std::string section;
  std::string version;
  std::string type;
  std::istringstream(std::string(bytes.substr(0, 64))) >> section >> version >> type;
  return section == "$MeshFormat" && type == "1";
}

GmshRecords::GmshRecords(std::string_view bytes, const std::string& file)
    : bytes_(bytes), file_(file), binary_(is_binary_gmsh(bytes)), lines_(bytes, file) {
  if (binary_ && bytes.substr(0, 64).find("$MeshFormat\r") != std::string_view::npos) {
    throw std::invalid_argument(
        file + ": the mesh is binary, but was copied as text, which damages it: save it again");
  }
}

std::optional<std::string> GmshRecords::next_section() {
  while (lines_.next()) {
    if (lines_.fields()[0].starts_with('$')) return lines_.words();
  }
  return {};
}

// Lines of text need no skipping, since none looks like a heading.
void GmshRecords::skip_section() {
  if (!binary_) return;
  const std::string end = fmt::format("\n$End{}", lines_.fields()[0].substr(1));
  const std::size_t at = bytes_.find(end, line_end());
  if (at == std::string_view::npos) return;
  resume_text(at + end.size());
}

void GmshRecords::end_section() {
  if (packed_at_) {
    const std::size_t at = std::min(bytes_.find_first_not_of('\n', *packed_at_), bytes_.size());
    if (bytes_.size() - at < 4) fail("the binary file is cut off");
    if (bytes_.substr(at, 4) != "$End") fail("the binary section does not fit its count");
    resume_text(at);
  }
  if (!lines_.next()) fail("the file is cut off");
  if (!lines_.words().starts_with("$end")) fail("the section is longer than its count");
}

void GmshRecords::next_line() {
  if (!lines_.next()) fail("the file is cut off");
  if (lines_.fields()[0].starts_with('$')) fail("the section is shorter than its count");
  field_ = 0;
}

void GmshRecords::next_record() {
  if (!binary_) {
    next_line();
  } else if (!packed_at_) {
    packed_at_ = std::min(line_end() + 1, bytes_.size());
  }
}

void GmshRecords::read_layout(std::int64_t count_bytes) {
  if (!binary_) return;
  if (count_bytes != 4 && count_bytes != 8) fail("the binary data size must be 4 or 8");
  count_bytes_ = count_bytes;
  next_record();
  const std::uint64_t one = unpack(4);
  big_endian_ = one == 1U << 24;
  if (one != 1 && !big_endian_) fail("the mesh calls itself binary, but has no byte-order mark");
}

std::int64_t GmshRecords::integer(std::string_view what) {
  return packed_at_ ? static_cast<std::int32_t>(unpack(4)) : lines_.integer(field_++, what);
}

std::int64_t GmshRecords::wide_integer(std::string_view what) {
  if (!packed_at_) return integer(what);
  const std::uint64_t value = unpack(count_bytes_);
  if (value >> 53 > 0) fail(fmt::format("{} is out of range", what));
  return static_cast<std::int64_t>(value);
}

double GmshRecords::real(std::string_view what) {
  if (!packed_at_) return lines_.number(field_++, what);
  const auto value = std::bit_cast<double>(unpack(8));
  if (!std::isfinite(value)) fail(fmt::format("{} is not a finite number", what));
  return value;
}

void GmshRecords::skip_reals(std::int64_t count) {
  for (std::int64_t i = 0; i < count && packed_at_; ++i) unpack(8);
  field_ += count;
}

// The format has no comments, so the name is taken from the line as it stands.
std::string GmshRecords::name() const {
  const std::string_view before = lines_.fields()[field_ - 1];
  const auto start = static_cast<std::size_t>(before.data() - bytes_.data()) + before.size();
  std::string_view name = bytes_.substr(start, line_end() - start);
  const std::size_t first_quote = name.find('"');
  if (first_quote == std::string_view::npos) {
    name.remove_prefix(std::min(name.find_first_not_of(" \t"), name.size()));
    name = name.substr(0, name.find_last_not_of(" \t") + 1);
  } else {
    name.remove_prefix(first_quote + 1);
    if (name.rfind('"') == std::string_view::npos) fail("the name lacks its closing quote");
    name = name.substr(0, name.rfind('"'));
  }
  try {
    return binary_ ? decode_text(name) : std::string(name);
  } catch (const std::invalid_argument&) {
    fail("the name is not text");
  }
}

bool GmshRecords::has_left(std::size_t count) const {
  return packed_at_ || lines_.fields().size() == field_ + count;
}

void GmshRecords::fail(std::string_view cause) const {
  if (!packed_at_) lines_.fail(cause);
  throw std::invalid_argument(fmt::format("{}: byte {}: {}", file_, *packed_at_, cause));
}

std::size_t GmshRecords::line_end() const {
  return std::min(bytes_.find('\n', lines_.fields()[0].data() - bytes_.data()), bytes_.size());
}

void GmshRecords::resume_text(std::size_t at) {
  lines_ = Lines(bytes_.substr(at), fmt::format("{} (lines counted from byte {})", file_, at));
  packed_at_.reset();
}

std::uint64_t GmshRecords::unpack(std::size_t width) {
  const std::size_t at = packed_at_.value_or(bytes_.size());
  if (bytes_.size() - at < width) fail("the binary file is cut off");
  std::uint64_t value = 0;
  for (std::size_t i = 0; i < width; ++i) {
    value = value << 8 | static_cast<unsigned char>(bytes_[at + (big_endian_ ? i : width - 1 - i)]);
  }
  packed_at_ = at + width;
  return value;
}

}  // namespace arenite::io
