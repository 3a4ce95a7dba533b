// A second file that includes everything, to show that the headers define nothing twice.

#include <ilr/ilr.hpp>

double first_input(int row) { return std::sin(row); }
