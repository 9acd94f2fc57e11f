#include <sys/resource.h>

#include <csignal>
#include <thread>

#include "io/files/hdf5.hpp"
#include "io/files/replace.hpp"
#include "io/files/text.hpp"
#include "tests/postproc/fixtures.hpp"

namespace arenite::io {

BOOST_FIXTURE_TEST_SUITE(files, tests::Scratch)

BOOST_AUTO_TEST_CASE(every_encoding_gives_the_same_text) {
  using std::string_literals::operator""s;
  for (const std::string& bytes : {"1 µm\n2\n"s,
                                   "\xEF\xBB\xBF"
                                   "1 µm\r\n2\r\n"s,
                                   "1 \xB5m\r2\r"s, "1 \xB5m\n2\n\x1A"s,
                                   "\xFF\xFE"
                                   "1\0 \0\xB5\0m\0\r\0\n\0"
                                   "2\0\n\0"s,
                                   "\xFE\xFF\0"
                                   "1\0 \0\xB5\0m\0\n\0"
                                   "2\0\n"s,
                                   "1\0 \0\xB5\0m\0\n\0"
                                   "2\0\n\0"s}) {
    BOOST_TEST(decode_text(bytes) == "1 µm\n2\n");
  }
  BOOST_TEST(decode_text("\x80 \x96") == "€ –");
  BOOST_TEST(decode_text("").empty());
}

BOOST_AUTO_TEST_CASE(what_is_not_text_is_refused) {
  using std::string_literals::operator""s;
  tests::check_refused([&] { read_text(put("a", "one line\nand the next\0"s)); },
                       {"/a:", "line 2"});
  tests::check_refused(
      [&] {
        read_text(put("a",
                      "\xFF\xFE"
                      "1\0 "s));
      },
      {"UTF-16", "cut off"});
  tests::check_refused([&] { read_text(put("a", "\x1F\x8B\x08")); }, {"gzip"});
  tests::check_refused([&] { read_text(folder / "absent"); }, {"absent", "no such file"});
  tests::check_refused([&] { read_text(folder); }, {"folder"});
}

BOOST_AUTO_TEST_CASE(any_name_survives_escaping) {
  for (const char* name : {"plain_1.x", "", ".", "..", "../up", "50%", "%41", "a:b c", "µ"}) {
    const std::string escaped = escape_name(name);
    BOOST_TEST(unescape_name(escaped) == name);
    BOOST_TEST(escaped.find_first_of("/: ") == std::string::npos);
    BOOST_TEST(escaped.at(0) != '.');
  }
}

BOOST_AUTO_TEST_CASE(a_full_disk_leaves_the_old_file) {
  const auto store = [&](std::size_t count) {
    extend_hdf5(folder / "a.h5", "test",
                [&](const Group& root) { root.write("x", std::vector(count, 1.0), "m"); });
  };
  store(10);
  write_text(folder / "a.txt", "old");
  rlimit limit{};
  getrlimit(RLIMIT_FSIZE, &limit);
  const rlimit small{20000, limit.rlim_max};
  const auto handler = std::signal(SIGXFSZ, SIG_IGN);
  setrlimit(RLIMIT_FSIZE, &small);
  std::vector<std::string> errors;
  for (const std::function<void()>& write : std::vector<std::function<void()>>{
           [&] { store(5000); }, [&] { store(1000000); },
           [&] { write_text(folder / "a.txt", std::string(30000, 'x')); }}) {
    try {
      write();
    } catch (const std::runtime_error& error) {
      errors.emplace_back(error.what());
    }
  }
  setrlimit(RLIMIT_FSIZE, &limit);
  std::signal(SIGXFSZ, handler);

  BOOST_TEST(errors.size() == 3U);
  for (const std::string& error : errors) BOOST_TEST(error.ends_with("File too large"), error);
  BOOST_TEST(tests::bytes_of(folder / "a.txt") == "old");
  read_hdf5(folder / "a.h5", [](const Group& root) { BOOST_TEST(root.rows_of("x") == 10U); });
  BOOST_TEST(std::distance(std::filesystem::directory_iterator(folder), {}) == 2);
  store(20);
  read_hdf5(folder / "a.h5", [](const Group& root) { BOOST_TEST(root.rows_of("x") == 20U); });
}

BOOST_AUTO_TEST_CASE(damage_is_refused_or_harmless) {
  const std::vector<double> values{1.5, -2.5, 3.25, 1e-300};
  write_hdf5(folder / "a.h5", "test",
             [&](const Group& root) { root.create("g").write("x", values, "m"); });
  const std::string whole = tests::bytes_of(folder / "a.h5");
  const auto read = [&](const std::string& bytes) {
    read_hdf5(put("b.h5", bytes), [&](const Group& root) {
      BOOST_TEST(root.open("g").read("x") == values);
      BOOST_TEST(root.open("g").unit_of("x") == "m");
    });
  };
  read(whole);
  for (const std::size_t length : {std::size_t{9}, whole.size() / 2, whole.size() - 1}) {
    tests::check_refused([&] { read(whole.substr(0, length)); }, {"b.h5", "cut off"});
  }
  std::size_t refused = 0;
  for (std::size_t place = 0; place < whole.size(); place += 7) {
    std::string bytes = whole;
    bytes[place] ^= 0x10;
    try {
      read(bytes);
    } catch (const std::invalid_argument&) {
      ++refused;
    }
  }
  BOOST_TEST(refused > 50U);
}

BOOST_AUTO_TEST_CASE(foreign_and_newer_files_are_refused) {
  const auto read_after = [&](const GroupVisitor& change) {
    write_hdf5(folder / "a.h5", "test", change);
    read_hdf5(folder / "a.h5", [](const Group&) {});
  };
  tests::check_refused([&] { read_after([](const Group& root) { root.set("format", "other"); }); },
                       {"not one of Arenite's"});
  tests::check_refused(
      [&] { read_after([](const Group& root) { root.set("format_version", 99); }); },
      {"99", "newer"});
  tests::check_refused([&] { read_hdf5(put("b.h5", "text"), {}); }, {"not an HDF5 file"});
}

BOOST_AUTO_TEST_CASE(threads_may_write_side_by_side) {
  const auto file = [&](int member) { return folder / (std::to_string(member) + ".h5"); };
  {
    std::vector<std::jthread> members;
    members.reserve(4);
    for (int member = 0; member < 4; ++member) {
      members.emplace_back([&, member] {
        for (int round = 0; round < 5; ++round) {
          extend_hdf5(file(member), "test", [&](const Group& root) {
            root.write(std::to_string(round), std::vector(1000, 1.0 * member), "");
          });
        }
      });
    }
  }
  for (int member = 0; member < 4; ++member) {
    read_hdf5(file(member), [&](const Group& root) {
      BOOST_TEST(root.names().size() == 5U);
      BOOST_TEST(root.read("4") == std::vector(1000, 1.0 * member));
    });
  }
}

BOOST_AUTO_TEST_SUITE_END()

}  // namespace arenite::io
