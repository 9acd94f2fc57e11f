#include "io/files/text.hpp"

#include <fmt/format.h>
#include <iconv.h>

#include <algorithm>
#include <cerrno>
#include <fstream>
#include <optional>
#include <stdexcept>

#include "io/files/inflate.hpp"

namespace arenite::io {
namespace {

constexpr std::size_t telling_bytes = 4096;

void refuse_zero_bytes(std::string_view text) {
  const std::size_t zero = text.find('\0');
  if (zero == std::string::npos) return;
  throw std::invalid_argument(fmt::format("it is not text: line {} holds a zero byte",
                                          std::count(text.data(), text.data() + zero, '\n') + 1));
}

/// Empty if the bytes are not valid in that encoding.
std::optional<std::string> to_utf8(std::string_view bytes, const char* encoding) {
  iconv_t converter = iconv_open("UTF-8", encoding);
  if (reinterpret_cast<std::intptr_t>(converter) == -1) return {};
  std::string text;
  char* input = const_cast<char*>(bytes.data());
  std::size_t input_left = bytes.size();
  bool valid = true;
  while (valid && input_left > 0) {
    char buffer[1 << 14];
    char* output = buffer;
    std::size_t output_left = sizeof buffer;
    const std::size_t status = iconv(converter, &input, &input_left, &output, &output_left);
    valid = status != static_cast<std::size_t>(-1) || errno == E2BIG;
    text.append(buffer, output);
  }
  iconv_close(converter);
  if (!valid) return {};
  return text;
}

/// Known by a byte-order mark, or by the zero byte beside each ASCII letter.
const char* wide_encoding(std::string_view bytes) {
  using std::string_view_literals::operator""sv;
  if (bytes.starts_with("\xFF\xFE\0\0"sv)) return "UTF-32LE";
  if (bytes.starts_with("\0\0\xFE\xFF"sv)) return "UTF-32BE";
  if (bytes.starts_with("\xFF\xFE")) return "UTF-16LE";
  if (bytes.starts_with("\xFE\xFF")) return "UTF-16BE";
  const std::size_t pairs = std::min<std::size_t>(bytes.size() / 2, 256);
  std::size_t little = 0;
  std::size_t big = 0;
  for (std::size_t i = 0; i < pairs; ++i) {
    little += bytes[2 * i] != 0 && bytes[2 * i + 1] == 0;
    big += bytes[2 * i] == 0 && bytes[2 * i + 1] != 0;
  }
  if (2 * little > pairs) return "UTF-16LE";
  return 2 * big > pairs ? "UTF-16BE" : nullptr;
}

/// The start of a file is enough to tell.
void refuse_binary(std::string_view bytes) {
  constexpr const char* workbook = "it is a workbook or an archive; save the sheet as CSV";
  for (const auto& [signature, cause] :
       {std::pair("\x1F\x8B", "it is compressed with gzip; unpack it first"),
        std::pair("\x28\xB5\x2F\xFD", "it is compressed with zstd; unpack it with `unzstd`"),
        std::pair("\xFD\x37zXZ", "it is compressed with xz; unpack it with `unxz -k`"),
        std::pair("BZh91AY", "it is compressed with bzip2; unpack it with `bunzip2 -k`"),
        std::pair("\x89HDF", "it is an HDF5 file, not text; a results.h5 is read only unpacked"),
        std::pair("PK\x03\x04", workbook), std::pair("\xD0\xCF\x11\xE0", workbook)}) {
    if (bytes.starts_with(signature)) throw std::invalid_argument(cause);
  }
  constexpr std::size_t tar_mark = 257;
  if (bytes.size() > tar_mark && bytes[tar_mark - 1] == '\0' &&
      bytes.substr(tar_mark).starts_with("ustar")) {
    throw std::invalid_argument("it is a tar archive; take the file out with `tar -xf`");
  }
  if (wide_encoding(bytes) == nullptr) refuse_zero_bytes(bytes);
}

std::string recode(std::string_view bytes) {
  refuse_binary(bytes.substr(0, telling_bytes));
  if (const char* encoding = wide_encoding(bytes)) {
    if (auto text = to_utf8(bytes, encoding)) return std::move(*text);
    throw std::invalid_argument(fmt::format("its {} text is cut off or damaged", encoding));
  }
  if (std::ranges::all_of(bytes, [](unsigned char byte) { return byte < 0x80; })) {
    return std::string(bytes);
  }
  for (const char* encoding : {"UTF-8", "WINDOWS-1252", "ISO-8859-1"}) {
    if (auto text = to_utf8(bytes, encoding)) return std::move(*text);
  }
  throw std::invalid_argument("its encoding is unknown; save it as UTF-8");
}

void unify_line_ends(std::string& text) {
  std::size_t kept = text.find('\r');
  if (kept == std::string::npos) return;
  for (std::size_t i = kept; i < text.size(); ++i) {
    if (text[i] != '\r') {
      text[kept++] = text[i];
    } else if (text[i + 1] != '\n') {
      text[kept++] = '\n';
    }
  }
  text.resize(kept);
}

std::size_t size_within(const std::filesystem::path& file, const FileLimit& limit) {
  require_readable(file);
  const std::uintmax_t size = std::filesystem::file_size(file);
  if (size > limit.bytes) {
    const bool gibibytes = limit.bytes >> 30 > 0;
    throw std::invalid_argument(fmt::format("{}: is over {} {}, too large for {}", file.string(),
                                            limit.bytes >> (gibibytes ? 30 : 20),
                                            gibibytes ? "GiB" : "MiB", limit.content));
  }
  // The bytes, and what they are decoded into.
  require_memory_for(file.string(), 3 * static_cast<double>(size));
  return size;
}

std::string first_bytes(const std::filesystem::path& file, std::size_t count) {
  std::string bytes(count, '\0');
  if (!std::ifstream(file, std::ios::binary).read(bytes.data(), std::ssize(bytes))) {
    throw std::invalid_argument(file.string() + ": it could not be read to its end");
  }
  return bytes;
}

template <class Step>
auto naming_file(const std::string& file, const Step& step, std::string_view bytes) {
  try {
    return step(bytes);
  } catch (const std::invalid_argument& error) {
    throw std::invalid_argument(fmt::format("{}: {}", file, error.what()));
  }
}

}  // namespace

std::string decode_text(std::string_view bytes) {
  constexpr std::string_view mark = "\xEF\xBB\xBF";
  if (bytes.starts_with(mark)) bytes.remove_prefix(mark.size());
  std::string text = recode(bytes);
  if (text.starts_with(mark)) text.erase(0, mark.size());
  unify_line_ends(text);
  // The end-of-file mark of DOS.
  if (text.ends_with('\x1A')) text.pop_back();
  refuse_zero_bytes(text);
  return text;
}

std::string decode_file(std::string_view bytes, const std::string& file) {
  return naming_file(file, decode_text, bytes);
}

void require_readable(const std::filesystem::path& file) {
  std::error_code error;
  const auto status = std::filesystem::status(file, error);
  std::string cause;
  if (status.type() == std::filesystem::file_type::not_found) {
    cause = "no such file";
  } else if (error) {
    cause = error.message();
  } else if (std::filesystem::is_directory(status)) {
    cause = "it is a folder, not a file";
  } else if (!std::filesystem::is_regular_file(status)) {
    cause = "it is not a regular file";
  } else if (!std::ifstream(file)) {
    cause = "cannot be read: " + std::generic_category().message(errno);
  }
  if (!cause.empty()) throw std::invalid_argument(fmt::format("{}: {}", file.string(), cause));
}

std::string read_bytes(const std::filesystem::path& file, const FileLimit& limit) {
  std::string bytes = first_bytes(file, size_within(file, limit));
  if (is_gzipped(bytes)) return inflated(bytes, file.string(), limit);
  return bytes;
}

std::string read_text(const std::filesystem::path& file, const FileLimit& limit) {
  const std::string start = first_bytes(file, std::min(size_within(file, limit), telling_bytes));
  if (!is_gzipped(start)) naming_file(file.string(), refuse_binary, start);
  return decode_file(read_bytes(file, limit), file.string());
}

}  // namespace arenite::io
