#include "app/runner/run/shared_stages.hpp"

#include <map>
#include <string_view>

namespace arenite::app {

StageTree find_shared_stages(const std::vector<std::vector<std::string>>& keys,
                             const std::function<bool(const std::string&)>& is_stored) {
  std::map<std::string_view, std::size_t> users;
  for (const std::vector<std::string>& chain : keys) {
    for (const std::string& key : chain) ++users[key];
  }
  StageTree tree;
  std::map<std::string_view, std::size_t> node_of;
  for (std::size_t chain = 0; chain < keys.size(); ++chain) {
    std::optional<std::size_t> parent;
    std::size_t level = 0;
    for (std::size_t end = 1; end <= keys[chain].size(); ++end) {
      const std::string& key = keys[chain][end - 1];
      const bool chains_part = end == keys[chain].size() || users[keys[chain][end]] < users[key];
      if (!(chains_part && users[key] > 1) && !is_stored(key)) continue;
      const auto [place, is_new] = node_of.try_emplace(key, tree.nodes.size());
      if (is_new) {
        tree.nodes.push_back({key, parent ? tree.nodes[*parent].end : 0, end, {}, parent});
        if (tree.levels.size() == level) tree.levels.emplace_back();
        tree.levels[level].push_back(place->second);
      }
      tree.nodes[place->second].chains.push_back(chain);
      parent = place->second;
      ++level;
    }
    tree.last_shared.push_back(parent);
  }
  return tree;
}

}  // namespace arenite::app
