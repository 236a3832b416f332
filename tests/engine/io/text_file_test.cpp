#include "engine/io/text_file.hpp"

#include <doctest/doctest.h>
#include <unistd.h>

#include <array>
#include <random>

#include "engine/api/errors.hpp"
#include "tests/support/temp_folder.hpp"

namespace sparsepic {
namespace {

using namespace std::string_literals;

constexpr std::size_t limit = 1 << 20;

std::string decoded(std::string_view bytes) { return read_text(TempFolder().write("in.txt", bytes), limit); }

void check_text_refused(const std::filesystem::path& path, const std::string& cause,
                        std::size_t max_bytes = limit) {
  std::string message;
  try {
    read_text(path, max_bytes);
  } catch (const InputError& error) {
    message = error.what();
  }
  CAPTURE(message);
  CAPTURE(cause);
  CHECK(message.starts_with(path.string()));
  CHECK(message.find(cause) != std::string::npos);
}

template <class Unit>
std::string bytes_of(const std::basic_string<Unit>& text, bool big_endian) {
  std::string bytes;
  for (const Unit unit : text) {
    for (std::size_t i = 0; i < sizeof(Unit); ++i)
      bytes += static_cast<char>(unit >> (8 * (big_endian ? sizeof(Unit) - 1 - i : i)));
  }
  return bytes;
}

}  // namespace

TEST_SUITE_BEGIN("text_file");

TEST_CASE("every Unicode encoding gives the same text") {
  const std::string expected = "size = 'µ𝛑'\n";
  CHECK(decoded(expected) == expected);
  CHECK(decoded("\uFEFF" + expected) == expected);
  for (const bool big_endian : {false, true}) {
    CHECK(decoded(bytes_of(u"\uFEFFsize = 'µ𝛑'\r\n"s, big_endian)) == expected);
    CHECK(decoded(bytes_of(u"size = 'µ𝛑'\r\n"s, big_endian)) == expected);
    CHECK(decoded(bytes_of(U"\uFEFFsize = 'µ𝛑'\r\n"s, big_endian)) == expected);
  }
}

TEST_CASE("bytes that are not UTF-8 are Windows-1252") {
  CHECK(decoded("\xB5m \x80\nµ\n") == "µm €\nµ\n");
  CHECK(decoded("\x81") == "\uFFFD");
  CHECK(decoded("\xED\xA0\x80") == "í\u00A0€");  // a surrogate
  CHECK(decoded("\xC0\xAF") == "À¯");            // an overlong form
}

TEST_CASE("line ends become LF and end marks are dropped") {
  CHECK(decoded("a\r\nb\rc\n\r\nd") == "a\nb\nc\n\nd");
  CHECK(decoded("a\r\n\x1A") == "a\n");
  CHECK(decoded("a\x1A\x1A") == "a");
  CHECK(decoded("").empty());
  CHECK(decoded("\uFEFF").empty());
}

TEST_CASE("characters and line ends may straddle two reads") {
  for (std::size_t shift = 0; shift < 6; ++shift) {
    std::string expected(shift, 'a');
    std::string narrow = expected;
    std::u16string wide = u"\uFEFF" + std::u16string(shift, u'a');
    for (int line = 0; line < 12000; ++line) {
      expected += "𝛑\n";
      narrow += "𝛑\r\n";
      wide += u"𝛑\r\n";
    }
    CHECK((decoded(narrow) == expected));
    CHECK((decoded(bytes_of(wide, false)) == expected));
  }
}

TEST_CASE("a pipe is read and held to the size limit") {
  for (const bool over_limit : {false, true}) {
    std::array<int, 2> ends{};
    REQUIRE(pipe(ends.data()) == 0);
    REQUIRE(write(ends[1], "a\r\nb", 4) == 4);
    close(ends[1]);
    const std::string path = "/dev/fd/" + std::to_string(ends[0]);
    if (over_limit) {
      check_text_refused(path, "limit of 3 bytes", 3);
    } else {
      CHECK(read_text(path, 4) == "a\nb");
    }
    close(ends[0]);
  }
}

TEST_CASE("a file that cannot be used is refused with its path and the cause") {
  const TempFolder folder;
  check_text_refused(folder.path() / "absent", "no such file");
  check_text_refused(folder.path(), "folder");
  check_text_refused(folder.write("file", "") / "below", "cannot be read");
  check_text_refused(folder.write("in", "12345"), "limit of 4 bytes", 4);
  check_text_refused(folder.write("in", "PK\x03\x04"), ".xlsx");
  check_text_refused(folder.write("in", "\x89HDF\r\n"), "HDF5");
  check_text_refused(folder.write("in", "\x93NUMPY"), "savetxt");
  check_text_refused(folder.write("in", "\x1F\x8B\x08"), "gunzip");
  check_text_refused(folder.write("in", std::string(100000, '\0')), "binary");
  check_text_refused(folder.write("in", "first line\nsecond\0line"s), ":2: holds the control byte 0x00");
  check_text_refused(folder.write("in", "a\n\x1A\nb"), ":2: holds the control byte 0x1A");
  check_text_refused(folder.write("in", bytes_of(u"\uFEFFa\nb"s, false) + "c"), ":2: the UTF-16");
}

TEST_CASE("a line may be 64 kB long and no longer") {
  const std::string longest(max_line_bytes, 'a');
  CHECK((decoded("\n" + longest + "\r\n") == "\n" + longest + "\n"));
  check_text_refused(TempFolder().write("in", "\n\n" + longest + "a\n"), ":3: the line is longer");
}

TEST_CASE("mutated text is refused or decodes to a fixed point") {
  const TempFolder folder;
  const std::array samples{"size = 'µ𝛑'\r\nnext\r\n"s, bytes_of(u"\uFEFFsize 𝛑\r\nnext"s, true),
                           bytes_of(U"\uFEFFsize 𝛑\n"s, false)};
  std::mt19937 random(1);
  int accepted = 0;
  for (int trial = 0; trial < 1000; ++trial) {
    std::string bytes = samples[random() % samples.size()];
    const std::size_t at = random() % bytes.size();
    bytes.replace(at, random() % 2, 1, static_cast<char>(random()));
    std::string text;
    try {
      text = read_text(folder.write("in", bytes), limit);
    } catch (const InputError&) {
      continue;
    }
    ++accepted;
    CHECK(text.find('\r') == std::string::npos);
    CHECK(read_text(folder.write("in", text), limit) == text);
  }
  CHECK(accepted > 100);
}

TEST_SUITE_END();

}  // namespace sparsepic
