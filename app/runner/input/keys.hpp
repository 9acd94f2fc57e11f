#pragma once

#include <deque>
#include <functional>
#include <string>
#include <string_view>
#include <type_traits>
#include <utility>
#include <vector>

#include "app/runner/input/formats.hpp"
#include "app/runner/input/key.hpp"

namespace arenite::app {

/// What a key may refer to outside its own table.
struct Surroundings {
  std::vector<std::string> materials;
  std::filesystem::path case_folder;
};

/// The keys of one table of a case. Reading, errors and the reference all come from here.
class Keys {
 public:
  /// The scope, such as a stage's name, goes before each key in messages.
  explicit Keys(std::string scope = "", Surroundings surroundings = {})
      : scope_(std::move(scope)), surroundings_(std::move(surroundings)) {}
  Keys(const Keys&) = delete;
  Keys& operator=(const Keys&) = delete;

  /// Binds a key to a field, whose type is the key's type and whose present value is the default.
  template <class Field>
  Key& add(const std::string& name, Field& field, const std::string& meaning) {
    Key& key = append(name, meaning);
    key.read_ = [&field](const Key& self, Value& value) {
      field = Format<Field>::read(self, value);
    };
    key.type_ = &Format<Field>::type;
    key.default_ = [first = field](const Key& self) { return Format<Field>::show(self, first); };
    return key;
  }

  template <class Item>
  using ItemAction = std::type_identity_t<std::function<void(Keys&, Item&)>>;

  /// An array of tables. `declare` binds the keys of one item; `check` sees it once it is read.
  template <class Item>
  Key& add_tables(const std::string& name, std::vector<Item>& items, const std::string& meaning,
                  const ItemAction<Item>& declare, const ItemAction<Item>& check = {}) {
    Key& key = append(name, meaning);
    key.read_ = [this, &items, name, declare, check](const Key& self, Value& value) {
      items.clear();
      for (Value* table : self.read_list(value)) {
        Item item{};
        Keys keys(path_of(name), surroundings_);
        declare(keys, item);
        keys.read(*table);
        if (check) check(keys, item);
        items.push_back(std::move(item));
      }
    };
    key.type_ = [](const Key&) { return std::string("list of table"); };
    key.default_ = [](const Key&) { return std::string(); };
    key.sub_keys_ = [declare] {
      Item item{};
      Keys keys;
      declare(keys, item);
      return keys.manual();
    };
    return key;
  }

  /// Whether the user wrote this key.
  [[nodiscard]] bool given(std::string_view name) const;
  /// Throws std::invalid_argument with the file, the key's line (or else the table's) and the key.
  [[noreturn]] void fail(std::string_view name, std::string_view cause) const;
  /// Fails if more than one of these keys is given.
  void at_most_one_of(const std::vector<std::string>& names) const;
  /// Fails unless just one of these keys is given.
  void exactly_one_of(const std::vector<std::string>& names) const;

  /// Fills the fields. Refuses unknown keys, wrong values and missing required keys.
  void read(Value& table);
  [[nodiscard]] std::vector<KeyManual> manual() const;
  [[nodiscard]] const Surroundings& surroundings() const { return surroundings_; }
  [[nodiscard]] std::string path_of(std::string_view name) const;

 private:
  Key& append(const std::string& name, const std::string& meaning);

  std::string scope_;
  Surroundings surroundings_;
  std::deque<Key> keys_;
  Value table_;
};

/// The reference of anything that has declare(Keys&).
template <class Declarer>
std::vector<KeyManual> manual_of(Declarer&& declarer) {
  Keys keys;
  declarer.declare(keys);
  return keys.manual();
}

}  // namespace arenite::app
