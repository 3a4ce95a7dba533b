#include "cli/containers/stamps.hpp"

#include <algorithm>
#include <array>
#include <cmath>
#include <ilr/io/fields.hpp>
#include <utility>

namespace cli {
namespace {

/// Takes parts from the front of a text.
class Scanner {
 public:
  explicit Scanner(std::string_view text) : text_(text) {}

  [[nodiscard]] bool done() const { return text_.empty(); }

  /// Returns the character if it is one of `choices`, and else 0.
  char take(std::string_view choices) {
    if (done() || choices.find(text_[0]) == std::string_view::npos) {
      return 0;
    }
    const char taken = text_[0];
    text_.remove_prefix(1);
    return taken;
  }

  bool take_word(std::string_view word) {
    const bool found = ilr::detail::starts_with(text_, word);
    text_.remove_prefix(found ? word.size() : 0);
    return found;
  }

  /// Up to `most` digits, which is at most 18, or −1 for none.
  std::int64_t number(int most) {
    std::int64_t value = -1;
    for (; most > 0 && !done() && ilr::detail::is_digit(text_[0]); --most) {
      value = 10 * std::max<std::int64_t>(value, 0) + (take("0123456789") - '0');
    }
    return value;
  }

  /// A decimal mark and its digits, if there are any.
  double fraction() {
    double value = 0;
    double scale = 1;
    if (take(".,") != 0) {
      for (std::int64_t digit = number(1); digit >= 0; digit = number(1)) {
        value += static_cast<double>(digit) * (scale /= 10);
      }
    }
    return value;
  }

 private:
  std::string_view text_;
};

std::int64_t days_since_1970(std::int64_t year, std::int64_t month, std::int64_t day) {
  constexpr std::array<int, 12> before{0, 31, 59, 90, 120, 151, 181, 212, 243, 273, 304, 334};
  // The leap days so far are those up to the last February that is over.
  const std::int64_t last = month > 2 ? year : year - 1;
  const std::int64_t leap_days = last / 4 - last / 100 + last / 400 - 477;
  return 365 * (year - 1970) + leap_days + before.at(month - 1) + day - 1;
}

/// In days. With the year last, slashes mean the month first if that can be. A wrong guess only
/// makes a gap at midnight.
std::optional<std::int64_t> take_date(Scanner& text) {
  const std::int64_t first = text.number(4);
  if (first >= 0 && text.take_word(" days")) {
    return first;
  }
  const char mark = text.take("-/.");
  std::int64_t month = text.number(2);
  const std::string_view names = "JanFebMarAprMayJunJulAugSepOctNovDec";
  for (std::size_t k = 0; month < 0 && k < 12; ++k) {
    month = text.take_word(names.substr(3 * k, 3)) ? static_cast<std::int64_t>(k) + 1 : -1;
  }
  const std::int64_t last = mark != 0 && text.take({&mark, 1}) != 0 ? text.number(4) : -1;
  std::int64_t day = first > 31 ? last : first;
  if (first <= 12 && mark == '/') {
    std::swap(day, month);
  }
  const std::int64_t year = first > 31 ? first : last;
  if (year < 1900 || month < 1 || month > 12 || day < 1 || day > 31) {
    return std::nullopt;
  }
  return days_since_1970(year, month, day);
}

/// The seconds by which a zone such as "+01:00" is ahead.
std::int64_t take_zone(Scanner& text) {
  text.take(" ");
  if (text.take("Z") != 0 || text.take_word("UTC")) {
    return 0;
  }
  const char sign = text.take("+-");
  if (sign == 0) {
    return 0;
  }
  const std::int64_t hours = text.number(2);
  text.take(":");
  return (sign == '+' ? 60 : -60) * (60 * hours + std::max<std::int64_t>(text.number(2), 0));
}

}  // namespace

std::optional<Exact> parse_date_time(std::string_view text) {
  Scanner rest(text);
  const std::optional<std::int64_t> days = take_date(rest);
  if (!days) {
    rest = Scanner(text);
  } else if (rest.done()) {
    return Exact::of(86400 * *days);
  } else if (rest.take("T _") == 0) {
    return std::nullopt;
  }
  std::int64_t hours = rest.number(2);
  const std::int64_t minutes = rest.take(":") != 0 ? rest.number(2) : -1;
  const std::int64_t seconds = rest.take(":") != 0 ? rest.number(2) : -1;
  const double fraction = rest.fraction();
  if (hours < 0 || minutes < 0 || minutes > 59 || seconds < 0 || seconds > 60) {
    return std::nullopt;
  }
  if (const bool morning = rest.take_word(" AM"); morning || rest.take_word(" PM")) {
    hours = hours % 12 + (morning ? 0 : 12);
  }
  const std::int64_t zone = take_zone(rest);
  if (!rest.done()) {
    return std::nullopt;
  }
  return Exact::of(86400 * days.value_or(0) + 3600 * hours + 60 * minutes + seconds - zone,
                   fraction);
}

Exact with_all_digits(std::string_view text, double value) {
  // Below this, a double has a ten-thousandth of a microsecond, and above it a 64-bit integer ends.
  if (value < 1e6 || value > 9e18) {
    return {value};
  }
  Scanner rest(text);
  std::int64_t whole = rest.number(18);
  if (const std::int64_t digit = whole < 900000000000000000 ? rest.number(1) : -1; digit >= 0) {
    whole = 10 * whole + digit;
  }
  const double fraction = rest.fraction();
  if (!rest.done()) {
    return {value};
  }
  const Exact exact = Exact::of(whole, fraction);
  return {value, (exact.value - value) + exact.residue};
}

}  // namespace cli
