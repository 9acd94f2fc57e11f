#pragma once

// HDF5 files with checksums and a format version. One lock covers the library, so any thread may
// call write_hdf5, extend_hdf5 and read_hdf5. A Group must not outlive the call that gave it.

#include <cstdint>
#include <filesystem>
#include <functional>
#include <span>
#include <string>
#include <string_view>
#include <vector>

namespace arenite::io {

/// Rises only when an older release would misread a newer file. Additions do not raise it.
inline constexpr int format_version = 1;

/// Owns one HDF5 identifier.
class Handle {
 public:
  /// Throws std::runtime_error with the library's own reason if `id` marks a failure.
  explicit Handle(std::int64_t id);
  Handle(Handle&& other) noexcept;
  Handle(const Handle&) = delete;
  Handle& operator=(const Handle&) = delete;
  Handle& operator=(Handle&&) = delete;
  ~Handle();
  operator std::int64_t() const { return id_; }

 private:
  std::int64_t id_;
};

/// Arrays, texts and groups under any names. Writing to a name replaces what it held.
class Group {
 public:
  explicit Group(Handle handle) : handle_(std::move(handle)) {}

  [[nodiscard]] Group create(std::string_view name) const;
  [[nodiscard]] Group open(std::string_view name) const;
  [[nodiscard]] bool has(std::string_view name) const;
  void remove(std::string_view name) const;
  /// Of the groups, arrays and texts, in the order they were written.
  [[nodiscard]] std::vector<std::string> names() const;
  /// From the file's root, as XDMF names it.
  [[nodiscard]] std::string path_of(std::string_view name) const;

  /// Stores rows of `columns` values; one column makes a plain vector.
  void write(std::string_view name, std::span<const double> values, std::string_view unit,
             std::size_t columns = 1) const;
  void write_integers(std::string_view name, std::span<const std::int64_t> values,
                      std::size_t columns = 1) const;
  /// A text of any length and any bytes.
  void write_text(std::string_view name, std::string_view text) const;
  [[nodiscard]] std::vector<double> read(std::string_view name) const;
  [[nodiscard]] std::vector<std::int64_t> read_integers(std::string_view name) const;
  [[nodiscard]] std::string read_text(std::string_view name) const;
  [[nodiscard]] std::string unit_of(std::string_view name) const;
  [[nodiscard]] std::size_t rows_of(std::string_view name) const;
  [[nodiscard]] std::size_t columns_of(std::string_view name) const;

  /// Attributes of the group itself.
  void set(const std::string& attribute, double value) const;
  void set(const std::string& attribute, std::string_view text) const;
  [[nodiscard]] bool has_attribute(const std::string& attribute) const;
  [[nodiscard]] double number(const std::string& attribute) const;
  [[nodiscard]] std::string text(const std::string& attribute) const;

 private:
  Handle handle_;
};

using GroupVisitor = std::function<void(const Group& root)>;

/// Writes a new file through replace_file. `content` says what it is: "results", "checkpoint".
/// Throws std::runtime_error naming the file.
void write_hdf5(const std::filesystem::path& file, std::string_view content,
                const GroupVisitor& write);

/// As write_hdf5, but starts from a copy of the file if there is one.
void extend_hdf5(const std::filesystem::path& file, std::string_view content,
                 const GroupVisitor& write);

/// Throws std::invalid_argument, naming file and cause, if it is missing, cut off, damaged, of a
/// newer format or another program's. The root's attribute "content" says what it holds.
void read_hdf5(const std::filesystem::path& file, const GroupVisitor& read);

/// Whether the file starts with HDF5's signature.
bool is_hdf5(const std::filesystem::path& file);

}  // namespace arenite::io
