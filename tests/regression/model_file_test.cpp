#include <sys/resource.h>
#include <sys/wait.h>

#include <csignal>
#include <ilr/regression/freeze/freeze.hpp>
#include <ilr/regression/model/model_file.hpp>

#include "fuzz/model_target.hpp"
#include "support/models.hpp"

namespace test {

TEST(ModelFile, ALoadedModelGoesOnLearningAsIfNeverSaved) {
  const Scratch scratch;
  for (const auto preset : {ilr::Preset::standard, ilr::Preset::paper, ilr::Preset::single}) {
    ilr::RegressorOptions options = with_preset(preset, 40);
    options.degree = 2;
    options.memory = 500;
    options.fallback = ilr::Fallback::zero;
    Model model = fitted(curved(400, 3, 2), options);
    model.save(scratch / "model");
    Model loaded = Model::load(scratch / "model");
    EXPECT_TRUE(saved(loaded) == saved(model));
    feed(model, curved(300, 3, 2, 2), 100);
    feed(loaded, curved(300, 3, 2, 2), 100);
    EXPECT_TRUE(saved(loaded) == saved(model));
  }
}

TEST(ModelFile, AModelThatWouldNotLoadIsNotSavedOverTheOldFile) {
  const Scratch scratch;
  const std::string path = scratch.write("model", "the old file");
  const Model model = Model::load(fixture("format_1.ilr"));
  auto state = ilr::detail::Access::state(model);
  const ilr::detail::FrozenModel frozen = ilr::detail::freeze(state, {}, 1);
  state.prior_rows = INFINITY;
  EXPECT_ERROR(ilr::detail::save_model(path, frozen, state, model.options()), "would not load");
  EXPECT_EQ(contents(path), "the old file");
}

TEST(ModelFile, ASavedPredictorIsThePredictorsPartOfItsModelAndCannotLearn) {
  const Scratch scratch;
  const std::string small = scratch / "small";
  // The last spans several of the pieces in which a file is read.
  for (const Model& model :
       {Model::load(fixture("format_1.ilr")), Model::load(fixture("format_3.ilr")),
        fitted(curved(2000, 17, 9), with_preset(ilr::Preset::paper, 300))}) {
    model.save(scratch / "whole");
    ilr::load_predictor(scratch / "whole").save(small);
    const std::string part = contents(small);
    const std::string whole = contents(scratch / "whole");
    EXPECT_LT(part.size(), whole.size() * 3 / 4);
    EXPECT_TRUE(part.substr(32, part.size() - 36) == whole.substr(32, part.size() - 36));
    const auto predictor = ilr::load_predictor(small);
    auto out = predictor.make_batch_output(20);
    const RowMatrix x = Random(1).normal(20, model.inputs());
    ASSERT_EQ(predictor.predict_batch(x, out), ilr::Status::ok);
    EXPECT_EQ(out.mean, predictions(model, x).mean);
    EXPECT_EQ(out.stddev, predictions(model, x).stddev);
    EXPECT_ERROR(Model::load(small), "only a predictor");
  }
  EXPECT_ERROR(ilr::Predictor<>().save(small), "empty");
}

TEST(ModelFile, APredictorIsNotLoadedFromAFileThatIsDamagedAnywhere) {
  const Scratch scratch;
  const std::string bytes = contents(fixture("format_3.ilr"));
  for (std::size_t at = 8; at < bytes.size(); at += bytes.size() / 50) {
    std::string flipped = bytes;
    flipped[at] = static_cast<char>(flipped[at] ^ 0x40);
    EXPECT_ERROR(ilr::load_predictor(scratch.write("model", flipped)), "damaged");
    EXPECT_ERROR(ilr::load_predictor(scratch.write("model", bytes.substr(0, at))), "cut short");
  }
  EXPECT_ERROR(ilr::load_predictor(scratch / ""), "directory");
}

TEST(ModelFile, ChecksumIsTheStandardCrc32) {
  EXPECT_EQ(ilr::detail::crc32("123456789"), 0xcbf43926U);
}

TEST(ModelFile, EveryTruncationAndEveryFlippedByteIsRefused) {
  const std::string bytes = contents(fixture("format_1.ilr"));
  const auto decode = [](std::string_view file) { ilr::detail::decode_model(file); };
  for (std::size_t at = 0; at < bytes.size(); ++at) {
    EXPECT_ERROR(decode(bytes.substr(0, at)), at == 0 ? "empty" : "cut short");
    std::string flipped = bytes;
    flipped[at] = static_cast<char>(flipped[at] ^ (1 << at % 8));
    EXPECT_ERROR(decode(flipped), at < 8 ? "not an ilr model" : "damaged");
  }
  EXPECT_ERROR(decode(bytes + '\n'), "after its end");
}

TEST(ModelFile, OtherSizesNewerVersionsAndHugeClaimsHaveTheirOwnMessages) {
  const Scratch scratch;
  const auto with_header_field = [&](std::size_t offset, std::uint32_t value) {
    std::string bytes = contents(fixture("format_1.ilr"));
    std::memcpy(&bytes[offset], &value, 4);
    const std::uint32_t crc = ilr::detail::crc32(bytes.substr(0, 28));
    std::memcpy(&bytes[28], &crc, 4);
    return scratch.write("changed.ilr", bytes);
  };
  EXPECT_ERROR((ilr::Regressor<12, 4>::load(fixture("format_1.ilr"))),
               "2 inputs and 2 outputs, not 12 inputs");
  EXPECT_ERROR(Model::load(with_header_field(8, 99)), "version 99, from a newer ilr");
  EXPECT_ERROR(Model::load(with_header_field(12, 1U << 30U)), "beyond the limits");
  EXPECT_ERROR(Model::load(with_header_field(24, 1000)), "beyond the limits");
  EXPECT_ERROR(Model::load(with_header_field(24, 7)), "cut short");
  EXPECT_ERROR(ilr::load_predictor(scratch / "none"), "No such file");
}

TEST(ModelFile, MutationsBehindValidChecksumsAreHarmless) {
  for (const char* name : {"format_1.ilr", "format_2.ilr", "format_3.ilr", "format_5.ilr"}) {
    const std::string bytes = contents(fixture(name));
    Random random(1);
    for (int trial = 0; trial < 3000; ++trial) {
      std::string mutated = bytes;
      for (Index count = random.below(3); count >= 0; --count) {
        mutated[random.below(ilr::detail::size_of(bytes))] = static_cast<char>(random.bits());
      }
      ASSERT_TRUE(fuzz::model_is_sound(mutated)) << name << ' ' << trial;
    }
  }
}

TEST(ModelFile, AGateThatIsNaNDoesNotHangTheArrangement) {
  std::string bytes = contents(fixture("format_4.ilr"));
  // The fuzzer found these.
  for (const auto& [offset, value] : {std::pair{149444, 061},
                                      {185678, 0327},
                                      {202828, 066},
                                      {215596, 0200},
                                      {323254, 0111},
                                      {323255, 0100},
                                      {344043, 0301},
                                      {344044, 0130},
                                      {344045, 0275},
                                      {355471, 0361}}) {
    bytes[offset] = static_cast<char>(value);
  }
  EXPECT_TRUE(fuzz::model_is_sound(bytes));
}

/// Saves in a child process that may write only 1,000 bytes, and returns how that ended.
int save_with_little_room(const Model& model, const std::string& path, void (*on_overflow)(int)) {
  const pid_t child = fork();
  if (child == 0) {
    const rlimit room{1000, 1000};
    const rlimit no_core{0, 0};
    const bool limited = setrlimit(RLIMIT_FSIZE, &room) == 0 &&
                         setrlimit(RLIMIT_CORE, &no_core) == 0 &&
                         std::signal(SIGXFSZ, on_overflow) != SIG_ERR;
    _exit(limited && error_of([&] { model.save(path); }).find("cannot write") == 0 ? 0 : 1);
  }
  int status = 0;
  waitpid(child, &status, 0);
  return status;
}

TEST(ModelFile, AFullDiskOrAKillLeavesTheOldFileWhole) {
  const Scratch scratch;
  const Model model = Model::load(fixture("format_1.ilr"));
  const std::string path = scratch.write("model", "the old file");
  EXPECT_EQ(save_with_little_room(model, path, SIG_IGN), 0);
  EXPECT_EQ(std::distance(std::filesystem::directory_iterator(scratch / ""), {}), 1);
  EXPECT_TRUE(WIFSIGNALED(save_with_little_room(model, path, SIG_DFL)));
  EXPECT_EQ(contents(path), "the old file");
  EXPECT_ERROR(model.save(scratch / "no/folder"), "No such file");
  EXPECT_ERROR(model.save(scratch / ""), "not a regular file");
}

}  // namespace test
