#pragma once

// What a run remembers between two legs, beside its specimen. Every value has a name, so that a
// later release can add, drop or reorder them and still resume.

#include <functional>
#include <map>
#include <span>
#include <stdexcept>
#include <string>
#include <string_view>
#include <utility>
#include <vector>

#include "dem/specimen/flat_values.hpp"

namespace arenite::dem {

using NamedNumbers = std::map<std::string, std::vector<double>>;

class NamedState {
 public:
  explicit NamedState(NamedNumbers resumed = {}) : resumed_(std::move(resumed)) {}

  /// Whether the checkpoint has values of this owner that nothing has taken yet.
  [[nodiscard]] bool resumes(const std::string& owner) const {
    const auto next = resumed_.lower_bound(owner + ".");
    return next != resumed_.end() && next->first.starts_with(owner + ".");
  }
  /// All values that are kept at present.
  [[nodiscard]] NamedNumbers save() const {
    NamedNumbers saved;
    for (const auto& [name, numbers_of] : kept_) saved[name] = numbers_of();
    return saved;
  }

 private:
  friend class Kept;
  NamedNumbers resumed_;
  std::map<std::string, std::function<std::vector<double>()>> kept_;
};

/// Puts variables into every checkpoint for as long as it lives, as OWNER.NAME. A variable takes
/// the value that the resumed checkpoint has for it, once, and otherwise stays as it is.
class Kept {
 public:
  /// Without a state, nothing is kept.
  Kept(NamedState* state, std::string owner) : state_(state), owner_(std::move(owner)) {}
  ~Kept() {
    for (const std::string& name : names_) state_->kept_.erase(name);
  }
  Kept(const Kept&) = delete;
  Kept& operator=(const Kept&) = delete;

  Kept& add(std::string_view name, std::function<std::vector<double>()> save,
            const std::function<void(const std::vector<double>&)>& restore) {
    if (state_ == nullptr) return *this;
    const std::string& whole = names_.emplace_back(owner_ + "." + std::string(name));
    if (!state_->kept_.emplace(whole, std::move(save)).second)
      throw std::logic_error("two parts keep their state as " + whole);
    if (const auto resumed = state_->resumed_.extract(whole)) restore(resumed.mapped());
    return *this;
  }

  /// A number, flag, choice or fixed matrix.
  template <class Value>
  Kept& add(std::string_view name, Value& value) {
    const auto restore = [&](const std::vector<double>& numbers) {
      require_whole(numbers.size() == flat_width<Value>(), name);
      read_flat(value, numbers.data());
    };
    const auto save = [&value] { return flatten<Value>(std::span(&value, 1)); };
    return add(name, save, restore);
  }

  template <class Value>
  Kept& add(std::string_view name, std::vector<Value>& values) {
    const auto restore = [&](const std::vector<double>& numbers) {
      constexpr std::size_t width = flat_width<Value>();
      require_whole(numbers.size() % width == 0, name);
      values.resize(numbers.size() / width);
      for (std::size_t i = 0; i < values.size(); ++i) read_flat(values[i], &numbers[i * width]);
    };
    return add(
        name, [&values] { return flatten<Value>(values); }, restore);
  }

 private:
  template <class Value>
  static std::vector<double> flatten(std::span<const Value> values) {
    std::vector<double> numbers;
    for (const Value& value : values) append_flat(numbers, value);
    return numbers;
  }
  static void require_whole(bool is_whole, std::string_view name) {
    if (!is_whole) throw std::runtime_error("a checkpoint is damaged at " + std::string(name));
  }

  NamedState* state_;
  std::string owner_;
  std::vector<std::string> names_;
};

}  // namespace arenite::dem
