#include "io/files/inflate.hpp"

#include <fmt/format.h>
#include <zlib.h>

#include <algorithm>
#include <array>
#include <memory>
#include <new>
#include <stdexcept>

namespace arenite::io {

bool is_gzipped(std::string_view bytes) {
  return bytes.starts_with("\x1F\x8B\x08");
}

std::string inflated(std::string_view bytes, const std::string& file, const FileLimit& limit) {
  const char* packer = is_gzipped(bytes) ? "gzip" : "zlib";
  const auto refuse = [&](std::string_view cause) {
    throw std::invalid_argument(fmt::format("{}: its {} data {}", file, packer, cause));
  };
  z_stream stream{};
  constexpr int either_header = 32;
  if (inflateInit2(&stream, MAX_WBITS + either_header) != Z_OK) throw std::bad_alloc();
  const std::unique_ptr<z_stream, int (*)(z_stream*)> closer(&stream, inflateEnd);
  std::string plain;
  std::array<char, 1 << 16> buffer{};
  while (true) {
    const std::size_t offered = std::min<std::size_t>(bytes.size(), 1 << 20);
    stream.next_in = reinterpret_cast<Bytef*>(const_cast<char*>(bytes.data()));
    stream.avail_in = offered;
    stream.next_out = reinterpret_cast<Bytef*>(buffer.data());
    stream.avail_out = buffer.size();
    const int status = inflate(&stream, Z_NO_FLUSH);
    bytes.remove_prefix(offered - stream.avail_in);
    plain.append(buffer.data(), buffer.size() - stream.avail_out);
    if (plain.size() > limit.bytes) refuse(fmt::format("unpack to too much for {}", limit.content));
    // The bytes, and what they are decoded into.
    require_memory_for(file, 3 * static_cast<double>(plain.size()));
    if (status == Z_BUF_ERROR) refuse("are cut off; if a program still writes it, wait for that");
    if (status != Z_OK && status != Z_STREAM_END) refuse("are damaged");
    if (status == Z_OK) continue;
    // A run that appends to its dump adds a member. Tapes pad with zeros.
    if (bytes.find_first_not_of('\0') == std::string_view::npos) return plain;
    inflateReset(&stream);
  }
}

}  // namespace arenite::io
