#include "dem/simulation/released_state.hpp"

#include <algorithm>
#include <iterator>
#include <sstream>

#include "dem/step/drive.hpp"

namespace arenite::dem {
namespace {

/// The layouts below are those of the release, and must never change.
const std::string released_apparatus =
    "membrane_remakes escaped_grains pump_pressure side_trim platen_travel";
const std::string released_pressing = "stress reached friction_share compacted";
const std::string released_settling = "rounds under_way earliest_end latest_end easings easing";

/// Takes numbers off the ends of one list, and names them OWNER.NAME. The name "-" drops one.
class ReleasedList {
 public:
  ReleasedList(std::vector<double> numbers, std::string owner, int dimension, NamedNumbers& named)
      : numbers_(std::move(numbers)), owner_(std::move(owner)), dim_(dimension), named_(named) {}

  ReleasedList& front(const std::string& names, std::size_t width = 1) {
    for (const std::string& name : words_of(names)) take(name, 0, width);
    return *this;
  }
  ReleasedList& back(const std::string& names) {
    const std::vector<std::string> words = words_of(names);
    std::for_each(words.rbegin(), words.rend(),
                  [&](const std::string& name) { take(name, numbers_.size() - 1, 1); });
    return *this;
  }
  /// A list of vectors at the end, followed by their count.
  ReleasedList& vectors(const std::string& name) {
    const double count = numbers_.empty() ? 0 : std::clamp(numbers_.back(), 0.0, 1e15);
    const auto width = static_cast<std::size_t>(count) * dim_;
    take(name, back("-").numbers_.size() - width, width);
    return *this;
  }
  void rest(const std::string& name) { take(name, 0, numbers_.size()); }
  void stepper() { dim_ == 2 ? stepper_in<2>() : stepper_in<3>(); }
  /// A stepper's state, then these, then their count.
  void procedure(const std::string& names) { back(names + " -").stepper(); }
  void consolidation() {
    const bool is_periodic = !numbers_.empty() && numbers_.front() != 0;
    back(released_apparatus).front(is_periodic ? "- - phase" : "- calm_legs").stepper();
  }

 private:
  static std::vector<std::string> words_of(const std::string& text) {
    std::istringstream words(text);
    return {std::istream_iterator<std::string>(words), {}};
  }
  void take(const std::string& name, std::size_t first, std::size_t width) {
    if (first > numbers_.size() || width > numbers_.size() - first)
      throw std::runtime_error("a checkpoint is damaged at " + owner_ + "." + name);
    const auto begin = numbers_.begin() + static_cast<std::ptrdiff_t>(first);
    const auto end = begin + static_cast<std::ptrdiff_t>(width);
    if (name != "-") named_[owner_ + "." + name].assign(begin, end);
    numbers_.erase(begin, end);
  }
  template <int dim>
  void stepper_in() {
    const auto state = StepperState<dim>::from_numbers(numbers_);
    visit_state(state, [&](const char* name, const auto& value) {
      append_flat(named_[owner_ + "." + name], value);
    });
  }

  std::vector<double> numbers_;
  std::string owner_;
  int dim_;
  NamedNumbers& named_;
};

struct ReleasedLayout {
  std::string kinds;  ///< between blanks
  std::string list;
  std::string owner;
  /// Of single numbers, or with "*" in front of the whole list.
  std::string names = {};
  void (*split)(ReleasedList&, std::size_t dim) = nullptr;
};

const std::vector<ReleasedLayout>& released_layouts() {
  const auto stepper = [](ReleasedList& list, std::size_t) { list.stepper(); };
  const auto consolidation = [](ReleasedList& list, std::size_t) { list.consolidation(); };
  const auto settling = [](ReleasedList& list, std::size_t) { list.procedure(released_settling); };
  const auto pressing = [](ReleasedList& list, std::size_t) { list.procedure(released_pressing); };
  static const std::vector<ReleasedLayout> layouts{
      {" pack relax ", "equilibration", "settling", "phase", stepper},
      {" evolve ", "evolution", "stepping", "time_step elapsed first_energy last_energy",
       [](ReleasedList& list, std::size_t dim) { list.front("trim", dim * dim).stepper(); }},
      {" cut ", "pressure", "stage", "pressure"},
      {" cut ", "packing", "packing", "", consolidation},
      {" cut ", "specimen", "consolidating", "", consolidation},
      {" triaxial ", "consolidation", "consolidating", "", consolidation},
      {" triaxial simple_shear ", "mover", "shearing", "", stepper},
      {" triaxial ", "test", "shearing",
       "height volume branch direction speed travel breaks_seen pause " + released_apparatus},
      {" triaxial ", "log", "shearing",
       "row_travel row_stress peak_row peak_travel confinement_error peak_confinement_error "
       "peak_deviator"},
      {" triaxial ", "log_start", "shearing", "*start_configuration"},
      {" triaxial ", "log_peak", "shearing", "*peak_configuration"},
      {" triaxial ", "damage", "shearing", "bonds earlier_breaks breaks_logged load_range",
       [](ReleasedList& list, std::size_t) {
         list.front("last_instant", 3).rest("break_instants");
       }},
      {" triaxial ", "damage_start", "shearing", "*unbroken_configuration"},
      {" simple_shear ", "test", "shearing", "shear_strain is_pressed"},
      {" simple_shear ", "log", "shearing", "*row_sums"},
      {" simple_shear ", "log_layers", "shearing", "*layer_sums"},
      {" simple_shear ", "log_levels", "shearing", "*force_levels"},
      {" fill pour ", "settling", "settling", "", settling},
      {" tap ", "tapping", "tapping", "", settling},
      {" tap ", "contained", "stage", "contained taps"},
      {" press direct_shear ", "pressing", "pressing", "", pressing},
      {" direct_shear ", "seating", "seating", "", pressing},
      {" direct_shear ", "start", "stage", "height speed lid_mass"},
      {" direct_shear ", "places", "stage", "*places"},
      {" direct_shear ", "shearing", "shearing", "",
       [](ReleasedList& list, std::size_t) {
         list.procedure(
             "- first_level first_energy last_energy time travel rows row_time - - shear_sum "
             "normal_sum plane_sum worst_error -");
       }},
      {" pile ", "bed", "stage", "bed_height"},
      {" pile ", "lifting", "lifting", "",
       [](ReleasedList& list, std::size_t) {
         list.procedure(
             "floor axis_x axis_y tube_radius first_height first_mass start_time table_radius "
             "lifted lift_time last_stir lost_mass carried_mass at_rest mean_height mean_reach");
       }},
      {" slope ", "packing", "packing", "",
       [](ReleasedList& list, std::size_t) { list.procedure("growth scale squeezes legs"); }},
      {" slope ", "settling", "settling", "",
       [](ReleasedList& list, std::size_t) { list.procedure("released - start_x start_z -"); }},
      {" slide ", "diameter", "stage", "diameter"},
      {" slide ", "sliding", "sliding", "", [](ReleasedList& list, std::size_t) {
         list.vectors("moves").procedure(
             "time trigger_time calm_time moving_share moved_share speed grain_speed displacement "
             "failed onset_time onset_water_height onset_erosion peak_speed peak_time "
             "peak_grain_speed erosion_is_over eroded_mass lost_mass -");
       }}};
  return layouts;
}

}  // namespace

NamedNumbers name_released_state(const std::string& kind, int dimension, NamedNumbers saved) {
  for (const ReleasedLayout& layout : released_layouts()) {
    if (layout.kinds.find(" " + kind + " ") == std::string::npos) continue;
    auto entry = saved.extract(layout.list);
    if (!entry) continue;
    ReleasedList list(std::move(entry.mapped()), layout.owner, dimension, saved);
    layout.names.starts_with('*') ? list.rest(layout.names.substr(1))
                                  : static_cast<void>(list.front(layout.names));
    if (layout.split != nullptr) layout.split(list, dimension);
  }
  if (auto entry = kind == "triaxial" ? saved.extract("pressure") : NamedNumbers::node_type()) {
    const bool shears = entry.mapped().size() > 1;
    ReleasedList(std::move(entry.mapped()), "stage", dimension, saved)
        .front(shears ? "confining_pressure inertial_time most_breaks" : "pressure");
    if (shears) saved.emplace("shearing.last_direction", saved["shearing.direction"]);
  }
  if (saved.contains("lifting.tube_radius"))
    saved.emplace("stage.bed_reach", saved["lifting.tube_radius"]);
  return saved;
}

}  // namespace arenite::dem
