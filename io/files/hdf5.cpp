#include "io/files/hdf5.hpp"

#include <fmt/format.h>
#include <hdf5.h>

#include <algorithm>
#include <array>
#include <fstream>
#include <mutex>
#include <stdexcept>
#include <utility>

#include "io/files/limits.hpp"
#include "io/files/replace.hpp"
#include "io/files/text.hpp"

namespace arenite::io {
namespace {

static_assert(std::is_same_v<hid_t, std::int64_t>);

/// The innermost message of the library's error stack.
std::string hdf5_reason() {
  std::string reason = "unknown HDF5 error";
  const auto keep_first = [](unsigned depth, const H5E_error2_t* error, void* target) {
    if (depth == 0 && error->desc != nullptr) *static_cast<std::string*>(target) = error->desc;
    return 0;
  };
  H5Ewalk2(H5E_DEFAULT, H5E_WALK_UPWARD, keep_first, &reason);
  // A failed system call is reported with buffer addresses and offsets round the system's words.
  constexpr std::string_view lead = "error message = '";
  if (const std::size_t at = reason.find(lead); at != std::string::npos) {
    const std::size_t start = at + lead.size();
    return reason.substr(start, reason.find('\'', start) - start);
  }
  if (reason.find("checksum") != std::string::npos) return "a checksum does not match";
  return reason.starts_with("truncated file") ? "it is shorter than its header says" : reason;
}

template <class Status>
Status checked(Status status) {
  if (status < 0) throw std::runtime_error(hdf5_reason());
  return status;
}

std::unique_lock<std::recursive_mutex> lock_hdf5() {
  static std::recursive_mutex mutex;
  std::unique_lock lock(mutex);
  // The library's exit handler crashes on a file that a full disk kept from closing.
  H5dont_atexit();
  H5Eset_auto2(H5E_DEFAULT, nullptr, nullptr);
  return lock;
}

Handle file_access() {
  Handle access(H5Pcreate(H5P_FILE_ACCESS));
  // The 1.10 format has checksums on all its metadata.
  checked(H5Pset_libver_bounds(access, H5F_LIBVER_V110, H5F_LIBVER_V110));
  // No file is written in place, and many cluster file systems have no locks.
  checked(H5Pset_file_locking(access, false, true));
  return access;
}

/// Without time stamps, so that equal contents make equal files.
Handle creation_of(hid_t kind) {
  Handle creation(H5Pcreate(kind));
  checked(H5Pset_obj_track_times(creation, false));
  if (kind != H5P_DATASET_CREATE) {
    checked(H5Pset_link_creation_order(creation, H5P_CRT_ORDER_TRACKED | H5P_CRT_ORDER_INDEXED));
  }
  return creation;
}

void write_attribute(hid_t object, const std::string& name, hid_t type, const void* value) {
  if (checked(H5Aexists(object, name.c_str())) > 0) checked(H5Adelete(object, name.c_str()));
  const Handle scalar(H5Screate(H5S_SCALAR));
  const Handle attribute(H5Acreate2(object, name.c_str(), type, scalar, H5P_DEFAULT, H5P_DEFAULT));
  checked(H5Awrite(attribute, type, value));
}

/// Of fixed length, since strings of variable length live in a heap that has no checksum.
void write_text_attribute(hid_t object, const std::string& name, std::string_view text) {
  const Handle type(H5Tcopy(H5T_C_S1));
  checked(H5Tset_size(type, text.size() + 1));
  checked(H5Tset_cset(type, H5T_CSET_UTF8));
  write_attribute(object, name, type, std::string(text).c_str());
}

Handle open_attribute(hid_t object, const std::string& name) {
  if (checked(H5Aexists(object, name.c_str())) == 0) {
    throw std::invalid_argument(fmt::format("the attribute \"{}\" is missing", name));
  }
  Handle attribute(H5Aopen(object, name.c_str(), H5P_DEFAULT));
  if (H5Sget_simple_extent_npoints(Handle(H5Aget_space(attribute))) != 1) {
    throw std::invalid_argument(fmt::format("the attribute \"{}\" is not one value", name));
  }
  return attribute;
}

std::string read_text_attribute(hid_t object, const std::string& name) {
  const Handle attribute = open_attribute(object, name);
  const Handle type(H5Aget_type(attribute));
  if (H5Tget_class(type) != H5T_STRING) {
    throw std::invalid_argument(fmt::format("the attribute \"{}\" is not text", name));
  }
  // What h5py leaves when a user edits a name.
  if (checked(H5Tis_variable_str(type)) > 0) {
    char* letters = nullptr;
    checked(H5Aread(attribute, type, &letters));
    std::string text = letters != nullptr ? letters : "";
    H5free_memory(letters);
    return text;
  }
  std::string text(H5Tget_size(type) + 1, '\0');
  checked(H5Aread(attribute, type, text.data()));
  text.resize(text.find('\0'));
  return text;
}

template <class Value>
Handle write_dataset(hid_t group, std::string_view name, hid_t type, std::span<const Value> values,
                     std::size_t columns) {
  if (columns == 0 || values.size() % columns != 0) {
    throw std::logic_error(fmt::format("\"{}\" does not fill rows of {}", name, columns));
  }
  const int rank = columns == 1 ? 1 : 2;
  const std::array<hsize_t, 2> shape{values.size() / columns, columns};
  const Handle creation = creation_of(H5P_DATASET_CREATE);
  if (!values.empty()) {
    // Checksums need chunks. Equal ones of about a megabyte waste no space in the last.
    const hsize_t chunks = values.size_bytes() / (1 << 20) + 1;
    const std::array<hsize_t, 2> chunk{(shape[0] + chunks - 1) / chunks, columns};
    checked(H5Pset_chunk(creation, rank, chunk.data()));
    checked(H5Pset_fletcher32(creation));
  }
  const Handle space(H5Screate_simple(rank, shape.data(), nullptr));
  Handle dataset(H5Dcreate2(group, escape_name(name).c_str(), type, space, H5P_DEFAULT, creation,
                            H5P_DEFAULT));
  if (!values.empty()) {
    checked(H5Dwrite(dataset, type, H5S_ALL, H5S_ALL, H5P_DEFAULT, values.data()));
  }
  return dataset;
}

Handle open_link(hid_t group, std::string_view name) {
  const std::string link = escape_name(name);
  if (checked(H5Lexists(group, link.c_str(), H5P_DEFAULT)) == 0) {
    throw std::invalid_argument(fmt::format("\"{}\" is missing", name));
  }
  return Handle(H5Oopen(group, link.c_str(), H5P_DEFAULT));
}

std::array<hsize_t, H5S_MAX_RANK> shape_of(hid_t dataset) {
  std::array<hsize_t, H5S_MAX_RANK> shape{1, 1};
  checked(H5Sget_simple_extent_dims(Handle(H5Dget_space(dataset)), shape.data(), nullptr));
  return shape;
}

template <class Values>
Values read_dataset(hid_t dataset, hid_t type) {
  const auto count = checked(H5Sget_simple_extent_npoints(Handle(H5Dget_space(dataset))));
  if (count == 0) return {};
  if (H5Dget_storage_size(dataset) == 0) throw std::runtime_error("an array was never written");
  require_memory_for("an array", static_cast<double>(count) * sizeof(typename Values::value_type));
  Values values(count, 0);
  checked(H5Dread(dataset, type, H5S_ALL, H5S_ALL, H5P_DEFAULT, values.data()));
  return values;
}

Group root_of(hid_t file) {
  return Group(Handle(H5Gopen2(file, "/", H5P_DEFAULT)));
}

void fill_file(const std::filesystem::path& file, std::string_view content,
               const GroupVisitor& write) {
  const auto lock = lock_hdf5();
  const Handle handle(
      std::filesystem::exists(file)
          ? H5Fopen(file.c_str(), H5F_ACC_RDWR, file_access())
          : H5Fcreate(file.c_str(), H5F_ACC_TRUNC, creation_of(H5P_FILE_CREATE), file_access()));
  const Group root = root_of(handle);
  root.set("format", "arenite");
  root.set("format_version", format_version);
  root.set("content", content);
  root.set("units", "SI");
  write(root);
  checked(H5Fflush(handle, H5F_SCOPE_LOCAL));
}

void require_our_format(const Group& root) {
  if (!root.has_attribute("format") || root.text("format") != "arenite") {
    throw std::invalid_argument("it is an HDF5 file, but not one of Arenite's");
  }
  if (const double version = root.number("format_version"); version > format_version) {
    throw std::invalid_argument(fmt::format(
        "its format version is {}, and this release reads up to {}; use a newer Arenite", version,
        format_version));
  }
}

}  // namespace

Handle::Handle(std::int64_t id) : id_(checked(id)) {}

Handle::Handle(Handle&& other) noexcept : id_(std::exchange(other.id_, H5I_INVALID_HID)) {}

Handle::~Handle() {
  if (id_ >= 0) H5Idec_ref(id_);
}

Group Group::create(std::string_view name) const {
  remove(name);
  return Group(Handle(H5Gcreate2(handle_, escape_name(name).c_str(), H5P_DEFAULT,
                                 creation_of(H5P_GROUP_CREATE), H5P_DEFAULT)));
}

Group Group::open(std::string_view name) const {
  return Group(open_link(handle_, name));
}

bool Group::has(std::string_view name) const {
  return checked(H5Lexists(handle_, escape_name(name).c_str(), H5P_DEFAULT)) > 0;
}

void Group::remove(std::string_view name) const {
  if (has(name)) checked(H5Ldelete(handle_, escape_name(name).c_str(), H5P_DEFAULT));
}

std::vector<std::string> Group::names() const {
  std::vector<std::string> found;
  const auto collect = [](hid_t, const char* link, const H5L_info_t*, void* target) {
    static_cast<std::vector<std::string>*>(target)->push_back(unescape_name(link));
    return 0;
  };
  checked(H5Literate(handle_, H5_INDEX_CRT_ORDER, H5_ITER_INC, nullptr, collect, &found));
  return found;
}

std::string Group::path_of(std::string_view name) const {
  std::string path(checked(H5Iget_name(handle_, nullptr, 0)), '\0');
  checked(H5Iget_name(handle_, path.data(), path.size() + 1));
  return (path == "/" ? "" : path) + "/" + escape_name(name);
}

void Group::write(std::string_view name, std::span<const double> values, std::string_view unit,
                  std::size_t columns) const {
  remove(name);
  const Handle dataset = write_dataset(handle_, name, H5T_NATIVE_DOUBLE, values, columns);
  write_text_attribute(dataset, "unit", unit);
  // Closing would flush too, but could not report a full disk.
  checked(H5Dflush(dataset));
}

void Group::write_integers(std::string_view name, std::span<const std::int64_t> values,
                           std::size_t columns) const {
  remove(name);
  checked(H5Dflush(write_dataset(handle_, name, H5T_NATIVE_INT64, values, columns)));
}

void Group::write_text(std::string_view name, std::string_view text) const {
  remove(name);
  checked(H5Dflush(write_dataset(handle_, name, H5T_NATIVE_UCHAR, std::span(text), 1)));
}

std::vector<double> Group::read(std::string_view name) const {
  return read_dataset<std::vector<double>>(open_link(handle_, name), H5T_NATIVE_DOUBLE);
}

std::vector<std::int64_t> Group::read_integers(std::string_view name) const {
  return read_dataset<std::vector<std::int64_t>>(open_link(handle_, name), H5T_NATIVE_INT64);
}

std::string Group::read_text(std::string_view name) const {
  return read_dataset<std::string>(open_link(handle_, name), H5T_NATIVE_UCHAR);
}

std::string Group::unit_of(std::string_view name) const {
  return read_text_attribute(open_link(handle_, name), "unit");
}

std::size_t Group::rows_of(std::string_view name) const {
  return shape_of(open_link(handle_, name))[0];
}

std::size_t Group::columns_of(std::string_view name) const {
  return shape_of(open_link(handle_, name))[1];
}

void Group::set(const std::string& attribute, double value) const {
  write_attribute(handle_, attribute, H5T_NATIVE_DOUBLE, &value);
}

void Group::set(const std::string& attribute, std::string_view text) const {
  write_text_attribute(handle_, attribute, text);
}

bool Group::has_attribute(const std::string& attribute) const {
  return checked(H5Aexists(handle_, attribute.c_str())) > 0;
}

double Group::number(const std::string& attribute) const {
  double value = 0;
  checked(H5Aread(open_attribute(handle_, attribute), H5T_NATIVE_DOUBLE, &value));
  return value;
}

std::string Group::text(const std::string& attribute) const {
  return read_text_attribute(handle_, attribute);
}

void write_hdf5(const std::filesystem::path& file, std::string_view content,
                const GroupVisitor& write) {
  replace_file(file, [&](const auto& temporary) { fill_file(temporary, content, write); });
}

void extend_hdf5(const std::filesystem::path& file, std::string_view content,
                 const GroupVisitor& write) {
  replace_file(file, [&](const auto& temporary) {
    if (std::filesystem::exists(file)) std::filesystem::copy_file(file, temporary);
    fill_file(temporary, content, write);
  });
}

void read_hdf5(const std::filesystem::path& file, const GroupVisitor& read) {
  require_readable(file);
  try {
    if (!is_hdf5(file)) throw std::invalid_argument("it is not an HDF5 file");
    const auto lock = lock_hdf5();
    const Handle handle(H5Fopen(file.c_str(), H5F_ACC_RDONLY, file_access()));
    const Group root = root_of(handle);
    require_our_format(root);
    read(root);
  } catch (const std::invalid_argument& error) {
    throw std::invalid_argument(fmt::format("{}: {}", file.string(), error.what()));
  } catch (const std::runtime_error& error) {
    throw std::invalid_argument(
        fmt::format("{}: the file is cut off or damaged ({})", file.string(), error.what()));
  }
}

bool is_hdf5(const std::filesystem::path& file) {
  std::array<char, 8> start{};
  std::ifstream(file, std::ios::binary).read(start.data(), start.size());
  return std::string_view(start.data(), start.size()) == "\x89HDF\r\n\x1A\n";
}

}  // namespace arenite::io
