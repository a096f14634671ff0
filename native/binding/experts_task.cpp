#include "binding/fused_task.hpp"
#include "binding/matrix_input.hpp"
#include "solvers/experts/experts.hpp"

namespace sparsepath {
namespace {

class ExpertsTask final : public FusedTask {
 public:
  explicit ExpertsTask(const Fields& request)
      : FusedTask(request),
        x_(MatrixInput::read(request["x"])),
        y_(request.view<double>("response", x_->rows())),
        offset_(request.view<double>("offset", x_->rows())),
        weights_(request.view<double>("weights", x_->rows())),
        experts_(request.integer("experts")),
        starts_(request.integer("starts")),
        seed_(request.integer("seed")),
        ridge_(request["tuning"].number("ridge")),
        minSigma_(request.number("minSigma")),
        standardizes_(request.flag("standardize")),
        refits_(request.flag("refit")) {
    Fields::require(experts_ > 0, "experts");
  }

 private:
  FusedPath fit(const FusedOptions& options, Team& team,
                const ProgressCallback& onProgress) override {
    const RegressionData data{x_->get(team), y_, offset_, weights_};
    return fitExperts({data, experts_, starts_, seed_, ridge_, minSigma_, standardizes_, refits_},
                      options, team, onProgress);
  }

  std::shared_ptr<MatrixInput> x_;
  Values y_;
  Values offset_;
  Values weights_;
  Index experts_;
  Index starts_;
  std::uint64_t seed_;
  double ridge_;
  double minSigma_;
  bool standardizes_;
  bool refits_;
};

}  // namespace

std::unique_ptr<Task> readExpertsTask(const Fields& request) {
  return std::make_unique<ExpertsTask>(request);
}

}  // namespace sparsepath
