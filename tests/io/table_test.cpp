#include <ilr/io/columns.hpp>
#include <ilr/io/table.hpp>

#include "fuzz/table_target.hpp"
#include "support/support.hpp"

namespace test {

using Names = std::vector<std::string>;

ilr::Table table_from(const std::string& text, const ilr::TableOptions& options = {}) {
  std::istringstream stream(text);
  ilr::TableReader reader(stream, "log.csv", options);
  return ilr::read_table(reader);
}

std::string utf16(const std::u16string& text, bool big_endian) {
  std::string bytes;
  for (const char16_t unit : text) {
    bytes += {static_cast<char>(big_endian ? unit >> 8 : unit),
              static_cast<char>(big_endian ? unit : unit >> 8)};
  }
  return bytes;
}

RowMatrix sample_values() {
  return vec({1.5, -2, 0.03, 4, 5.25, 600}).reshaped<Eigen::RowMajor>(2, 3);
}

TEST(Table, FormsWithoutAHeaderGiveTheSameNumbers) {
  for (const std::string text :
       {"1.5,-2,0.03\n4,5.25,600\n", "1.5, -2, 3e-2\r\n+4, 5.25, 6D2", "1,5;-2;0,03\r4;5,25;600\r",
        "1,5\t-2\t0,03\n4\t5,25\t600\n", "  1.5   -2    .03\n  4.    5.25  600\n",
        "1,5 -2 0,03\n4 5,25 600\n", "\"1,5\",\"-2\",\"0,03\"\n\"4\",\"5,25\",\"600\"\n",
        "Run 3\n# a comment, with, a, comma\n1.5,-2,0.03,\n\n,,,\n% 1,2,3\n4,5.25,600,\n",
        "\ufeff1.5|\u22122|0.03\n4|5.25|600\n", "0,1,2\n1.5,-2,0.03\n4,5.25,600\n"}) {
    const ilr::Table table = table_from(text);
    EXPECT_EQ(distance(table.values, sample_values()), 0) << text;
    EXPECT_TRUE(table.names.empty()) << text;
  }
}

TEST(Table, FormsWithAHeaderGiveTheSameNames) {
  const std::u16string wide = u"q;v \u00b0;tau\r\n1,5;-2;0,03\r\n4;5,25;600\r\n";
  const std::string rows = "1.5,-2,0.03\n4,5.25,600\n";
  for (const std::string& text :
       {"q,v \xc2\xb0,tau\n" + rows, "q,v \xb0,tau\n" + rows, "# q, v \xc2\xb0, tau\n" + rows,
        "Log,,\n\"q\",\"v \xc2\xb0\",\"tau\"\nrad,rad/s,Nm\n" + rows,
        "Arm, left, day two\nq,v \xc2\xb0,tau\n[a],[b],[c]\n" + rows,
        std::string("q,v \xb0,tau\n1.5,-2,0.03\nq,v \xb0,tau\n4,5.25,600\n"),
        utf16(u"\ufeff" + wide, false), utf16(u"\ufeff" + wide, true), utf16(wide, false),
        utf16(wide, true)}) {
    const ilr::Table table = table_from(text);
    EXPECT_EQ(distance(table.values, sample_values()), 0) << text;
    EXPECT_EQ(table.names, (Names{"q", "v \xc2\xb0", "tau"})) << text;
  }
}

TEST(Table, IgnoresTheProcessLocale) {
  struct Comma : std::numpunct<char> {
    [[nodiscard]] char do_decimal_point() const override { return ','; }
  };
  const std::locale old = std::locale::global(std::locale(std::locale::classic(), new Comma));
  const RowMatrix values = table_from("1.5,1.5e-400,2e-310\n").values;
  std::locale::global(old);
  EXPECT_EQ(distance(values.transpose(), vec({1.5, 0, 2e-310})), 0);
}

TEST(Table, AmbiguousFilesNameTheOptionThatSettlesThem) {
  EXPECT_ERROR(table_from("1,5\n2,25\n"), "--separator");
  EXPECT_EQ(table_from("1,5\n2,25\n", {',', 0, 0, false}).values(1, 1), 25);
  EXPECT_EQ(table_from("1,5\n2,25\n", {0, ',', 0, false}).values(1, 0), 2.25);
  EXPECT_ERROR(table_from("1,500;7\n2,250;8\n"), "--decimal");
  EXPECT_EQ(table_from("1,500;7\n2,250;8\n", {0, ',', 0, false}).values(1, 0), 2.25);
}

TEST(Table, BadRowsAreLocatedOrCounted) {
  const std::string good = "a,b,c\n1.5,2,3\n4,5,6\n";
  for (const auto& [row, message] : std::vector<std::pair<std::string, std::string>>{
           {"7,,9\n", "column 2 (b): the value is missing"},
           {"7,8,\n", "column 3 (c): the value is missing"},
           {"7,NaN,9\n", "column 2 (b): 'NaN'"},
           {"#N/A,8,9\n", "column 1 (a): '#N/A'"},
           {"7,8,1e999\n", "column 3 (c): '1e999'"},
           {"7,8\n", "column 3 (c): the row has 2 values"},
           {"7,8,9,10\n", "column 4: the row has 4"},
           {"7,8", "column 3 (c): the last line is cut short"}}) {
    const std::string text = good + row;
    EXPECT_ERROR(table_from(text), "log.csv, line 4, " + message);
    const ilr::Table table = table_from(text, {0, 0, 0, true});
    EXPECT_EQ(table.values.rows(), 2);
    EXPECT_EQ(table.skipped_rows, 1);
  }
  EXPECT_ERROR(table_from("a,b,c\n1.5,2,\n4,5,\n"), "line 2, column 3 (c): the value is missing");
  EXPECT_ERROR(table_from("1,x,3\n4,5,6\n7,8,9\n"), "line 1, column 2");
  EXPECT_ERROR(table_from("a;b\n1,5;2,5\n3,5;4.5\n"), "line 3, column 2");
}

TEST(Table, NoticesACutInTheLastNumberOfAFixedFormat) {
  std::string text;
  for (int row = 0; row < 30; ++row) {
    text += "1.000,12.500\n";
  }
  EXPECT_EQ(table_from(text + "1.000,12.500").values.rows(), 31);
  EXPECT_ERROR(table_from(text + "1.000,1"), "line 31, column 2: the last line is cut short");
}

TEST(Table, RefusesWhatIsNotATable) {
  EXPECT_ERROR(table_from(""), "no rows of numbers");
  EXPECT_ERROR(table_from("a,b\n"), "no rows of numbers");
  EXPECT_ERROR(table_from("PK\x03\x04..."), "spreadsheet");
  EXPECT_ERROR(ilr::read_table(Scratch() / "none.csv"), "No such file");
}

TEST(Table, UnchosenColumnsMayHoldText) {
  std::istringstream stream("when,q,tau\n2026-01-01 10:00:00,1.5,2\n2026-01-01 10:00:01,3,4\n");
  ilr::TableReader reader(stream, "log");
  Vec values(2);
  ASSERT_EQ(reader.next({2, 1}, values.data()), ilr::TableReader::Row::read);
  EXPECT_EQ(values, vec({2, 1.5}));
}

TEST(Table, RandomTablesSurviveRandomFormsAndMutations) {
  for (int seed = 0; seed < 300; ++seed) {
    Random random(seed);
    const RowMatrix values = random.normal(2 + random.below(8), 2 + random.below(6)) *
                             std::pow(10, random.below(20) - 10);
    const std::string separator = Names{",", ", ", ";", "\t", "   "}[random.below(5)];
    const std::string ending = Names{"\n", "\r\n", "\r", separator + "\n", "\n\n"}[random.below(5)];
    std::ostringstream stream;
    stream << values.format({17, Eigen::DontAlignCols, separator, "", "", ending});
    std::string text = stream.str();
    if (separator[0] != ',' && random.below(2) == 0) {
      std::replace(text.begin(), text.end(), '.', ',');
    }
    ASSERT_EQ(distance(table_from(text).values, values), 0) << text;
    for (int mutation = 0; mutation < 10; ++mutation) {
      text[random.below(ilr::detail::size_of(text))] = static_cast<char>(random.bits());
      ASSERT_TRUE(fuzz::table_is_sound(text)) << text;
    }
  }
}

TEST(Columns, AreChosenByNameNumberRangeOrPattern) {
  const Names names{"t", "q1", "q2", "q-dot", "tau1", "tau2"};
  EXPECT_THAT(ilr::select_columns("Tau2, 1, q-dot", names, 6), testing::ElementsAre(5, 0, 3));
  EXPECT_THAT(ilr::select_columns("q1:q-dot", names, 6), testing::ElementsAre(1, 2, 3));
  EXPECT_THAT(ilr::select_columns("q?,*au*", names, 6), testing::ElementsAre(1, 2, 4, 5));
  EXPECT_THAT(ilr::select_columns("2-3,5-", {}, 6), testing::ElementsAre(1, 2, 4, 5));
  EXPECT_ERROR(ilr::select_columns("7", names, 6), "no column matches '7'");
  EXPECT_ERROR(ilr::select_columns("q*,q1", names, 6), "twice");
  EXPECT_ERROR(ilr::select_columns("a", {"a", "a"}, 2), "two columns are named");
}

TEST(Numbers, TinyOnesAreReadAndHugeOrBrokenOnesAreNot) {
  using ilr::detail::parse_number;
  EXPECT_EQ(parse_number("1e-310", '.'), 1e-310);
  EXPECT_EQ(parse_number("-4,9E-324", ','), -4.9e-324);
  EXPECT_EQ(parse_number("1e-400", '.'), 0.0);
  for (const char* text :
       {"1e400", "-1e400", "1e", "1e-", "e5", "-", ".", "1.2.3", "1-2", "1e-400-"}) {
    EXPECT_EQ(parse_number(text, '.'), std::nullopt) << text;
  }
}

}  // namespace test
