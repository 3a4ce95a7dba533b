#include <sys/stat.h>

#include <ilr/storage/atomic_file.hpp>

#include "support/support.hpp"

namespace test {

namespace fs = std::filesystem;
using ilr::detail::replace_file;

TEST(ReplaceFile, KeepsTheOwnerAndThePermissions) {
  const Scratch scratch;
  const std::string path = scratch.write("model", "old");
  if (chown(path.c_str(), 1234, 4321) != 0) {
    GTEST_SKIP() << "only an administrator can give a file away";
  }
  ASSERT_EQ(chmod(path.c_str(), 0640), 0);
  replace_file(path, "new");
  struct stat status {};
  ASSERT_EQ(stat(path.c_str(), &status), 0);
  EXPECT_EQ(contents(path), "new");
  EXPECT_EQ(status.st_uid, 1234U);
  EXPECT_EQ(status.st_gid, 4321U);
  EXPECT_EQ(status.st_mode & 0777U, 0640U);
}

TEST(ReplaceFile, RefusesAReadOnlyFile) {
  const Scratch scratch;
  const std::string path = scratch.write("model", "old");
  ASSERT_EQ(chmod(path.c_str(), 0444), 0);
  EXPECT_ERROR(replace_file(path, "new"), "read-only");
  EXPECT_EQ(contents(path), "old");
}

TEST(ReplaceFile, WritesThroughLinksEvenToAFileThatIsNotThereYet) {
  const Scratch scratch;
  fs::create_directory(scratch / "models");
  fs::create_symlink("models/latest", scratch / "link");
  fs::create_symlink("first", scratch / "models/latest");
  for (const char* text : {"new", "newer"}) {
    replace_file(scratch / "link", text);
    EXPECT_TRUE(fs::is_symlink(scratch / "link"));
    EXPECT_EQ(contents(scratch / "models/first"), text);
  }
  fs::create_symlink("loop", scratch / "loop");
  EXPECT_ERROR(replace_file(scratch / "loop", "new"), "symbolic link");
}

}  // namespace test
