#include "dem/specimen/numbers.hpp"

#include <stdexcept>
#include <string>

#include "dem/specimen/flat_values.hpp"
#include "dem/specimen/members.hpp"

namespace arenite::dem {
namespace {

template <class Value>
concept Sequence = ValueList<Value> || std::is_same_v<Value, std::string>;

class NumberWriter {
 public:
  explicit NumberWriter(std::vector<double>& numbers) : numbers_(numbers) {}

  template <class Value>
  void value(const Value& written) {
    if constexpr (Sequence<Value>) {
      value(written.size());
      for (const auto& entry : written) value(entry);
    } else if constexpr (std::is_same_v<Value, LawConstants>) {
      value(written.size());
      for (const auto& [name, constant] : written) {
        value(name);
        value(constant);
      }
    } else {
      append_flat(numbers_, written);
    }
  }

  /// Calls `visit_parts` with a function that says whether its next part is there.
  template <class VisitParts>
  void parts(const VisitParts& visit_parts) {
    const std::size_t place = numbers_.size();
    numbers_.push_back(0);
    visit_parts([&] { return ++numbers_[place] > 0; });
  }

  template <class Item>
  void resize(const std::vector<Item>& items) {
    value(items.size());
  }

 private:
  std::vector<double>& numbers_;
};

class NumberReader {
 public:
  explicit NumberReader(std::span<const double>& numbers) : numbers_(numbers) {}

  template <class Value>
  void value(Value& read) {
    if constexpr (Sequence<Value>) {
      resize(read);
      for (auto& entry : read) value(entry);
    } else if constexpr (std::is_same_v<Value, LawConstants>) {
      std::vector<std::string> names;
      resize(names);
      for (std::string& name : names) {
        value(name);
        value(read[name]);
      }
    } else {
      require(flat_width<Value>());
      read_flat(read, numbers_.data());
      numbers_ = numbers_.subspan(flat_width<Value>());
    }
  }

  template <class VisitParts>
  void parts(const VisitParts& visit_parts) {
    int left = 0;
    value(left);
    visit_parts([&] { return left-- > 0; });
    if (left > 0) throw std::runtime_error("a saved specimen comes from a later release");
  }

  template <class List>
  void resize(List& items) {
    std::size_t count = 0;
    value(count);
    require(count);
    items.resize(count);
  }

 private:
  void require(std::size_t count) const {
    if (count > numbers_.size()) throw std::runtime_error("a saved specimen is cut short");
  }

  std::span<const double>& numbers_;
};

/// The one order of a specimen's numbers, for either direction.
template <class Stream, class AnySpecimen>
void stream_specimen(Stream& stream, AnySpecimen& specimen) {
  const auto members = [&](auto items) {
    stream.parts([&](const auto& is_there) {
      visit_members(items.data(), [&](const char*, auto member, const char* = "") {
        if (!is_there()) return;
        for (auto& item : items) stream.value(item.*member);
      });
    });
  };
  const auto list = [&](auto& items) {
    stream.resize(items);
    members(std::span(items));
  };
  members(std::span(&specimen, 1));
  members(std::span(&specimen.cell, 1));
  members(std::span(&specimen.membrane, 1));
  list(specimen.membrane.nodes);
  list(specimen.membrane.faces);
  list(specimen.platens);
  members(std::span(&specimen.rigid, 1));
  stream.parts([&](const auto& is_there) {
    visit_lists(specimen, [&](const char*, auto& items) {
      if (is_there()) list(items);
    });
    if (is_there()) members(std::span(&specimen.liquid, 1));
    if (is_there()) list(specimen.weakenings);
  });
}

}  // namespace

template <int dim>
void append_specimen(std::vector<double>& numbers, const Specimen<dim>& specimen) {
  NumberWriter writer(numbers);
  stream_specimen(writer, specimen);
}

template <int dim>
Specimen<dim> take_specimen(std::span<const double>& numbers) {
  Specimen<dim> specimen;
  NumberReader reader(numbers);
  stream_specimen(reader, specimen);
  return specimen;
}

template void append_specimen(std::vector<double>&, const Specimen<2>&);
template void append_specimen(std::vector<double>&, const Specimen<3>&);
template Specimen<2> take_specimen(std::span<const double>&);
template Specimen<3> take_specimen(std::span<const double>&);

}  // namespace arenite::dem
