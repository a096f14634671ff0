#include "binding/task.hpp"
#include "geometry/point_tree.hpp"

namespace sparsepath {
namespace {

/** Without `queries`, each point asks for its neighbours among the others. */
class NearestTask final : public Task {
 public:
  explicit NearestTask(const Fields& fields)
      : dimensions_(fields.integer("dimensions")),
        count_(fields.integer("count")),
        asksItself_(!fields.has("queries")),
        points_(fields.view<double>("points")),
        queries_(asksItself_ ? points_ : fields.view<double>("queries")) {
    Fields::require(dimensions_ > 0 && count_ >= 0, "count");
    Fields::require(count_ + (asksItself_ ? 1 : 0) <= length(points_) / dimensions_, "points");
  }

  void run(Team& team, Host& /*host*/) override {
    const PointTree tree(points_, dimensions_, team);
    const Index queries = length(queries_) / dimensions_;
    neighbours_.resize(queries * count_);
    team.split(queries, kPointsVisited * static_cast<double>(dimensions_), [&](Range range) {
      std::vector<PointTree::Neighbour> found;
      for (Index query = range.begin; query < range.end; ++query) {
        tree.search(queries_.subspan(query * dimensions_, dimensions_), count_,
                    asksItself_ ? query : -1, found);
        for (Index rank = 0; rank < count_; ++rank) {
          neighbours_[query * count_ + rank] = static_cast<double>(found[rank].second);
        }
      }
    });
  }

  [[nodiscard]] Reply result() override { return Reply(std::move(neighbours_)); }

 private:
  static constexpr double kPointsVisited = 100;

  Index dimensions_;
  Index count_;
  bool asksItself_;
  Values points_;
  Values queries_;
  Vector neighbours_;
};

}  // namespace

std::unique_ptr<Task> readNearestTask(const Fields& request) {
  return std::make_unique<NearestTask>(request);
}

}  // namespace sparsepath
