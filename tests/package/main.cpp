// Users' programs, built from the headers alone. They are one file, so that the learner is compiled
// once. The oldest comes first, and so sees only what it includes.

#define main main_0_1
#include "../release/consumer_0_1.cpp"
#undef main
#define main main_0_2
#include "../release/consumer_0_2.cpp"
#undef main
#define main main_of_track
#include "../release/copied_0_2/track.cpp"
#undef main
#include "large_model.hpp"

// Version 0.2.0 advised this, to compile a size only once.
template class ilr::Regressor<3, 1>;

// With a model's path it is the tutorial's program of 0.2.0.
int main(int argc, char** argv) try {
  if (argc > 1) {
    return main_of_track(argc, argv);
  }
  return main_0_1() != 0 || main_0_2() != 0 || !learns_a_large_model() ? 1 : 0;
} catch (const std::exception&) {
  return 1;
}
