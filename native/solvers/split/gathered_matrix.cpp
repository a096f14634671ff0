#include "solvers/split/gathered_matrix.hpp"

#include "matrix/dense_design.hpp"
#include "matrix/matrix_window.hpp"

namespace sparsepath {
namespace {

/** A design that has `fill` put columns in place before it reads them. */
class FillingDesign final : public Design {
 public:
  using Fill = std::function<void(Indices columns)>;

  FillingDesign(std::unique_ptr<Design> base, Fill fill)
      : base_(std::move(base)), fill_(std::move(fill)) {}

  [[nodiscard]] Index rows() const override { return base_->rows(); }
  [[nodiscard]] double columnCost() const override { return base_->columnCost(); }
  [[nodiscard]] double crossCost() const override { return base_->crossCost(); }

  void dot(Indices columns, Values v, MutableValues out) override {
    filled(columns).dot(columns, v, out);
  }

  void dotEach(Indices columns, const double* vectors, Index stride, MatrixView out) override {
    filled(columns).dotEach(columns, vectors, stride, out);
  }

  void accumulate(Indices columns, Values coefficients, Values weights, MutableValues v) override {
    filled(columns).accumulate(columns, coefficients, weights, v);
  }

  void cross(Indices a, Indices b, Values weights, MatrixView out) override {
    fill_(a);
    filled(b).cross(a, b, weights, out);
  }

  void squares(Indices columns, Values weights, MutableValues out) override {
    filled(columns).squares(columns, weights, out);
  }

  std::unique_ptr<Design> rounded() override {
    std::unique_ptr<Design> base = base_->rounded();
    if (!base) return nullptr;
    return std::make_unique<FillingDesign>(std::move(base), std::ref(fill_));
  }

 private:
  Design& filled(Indices columns) {
    fill_(columns);
    return *base_;
  }

  std::unique_ptr<Design> base_;
  Fill fill_;
};

}  // namespace

GatheredMatrix::GatheredMatrix(Council& council, Index rows, Index cols)
    : Matrix(rows, cols), council_(council), summaries_(cols) {
  for (Message& survey : council.takeSurveys()) {
    if (survey.isAtEnd()) continue;
    for (const double col : survey.list()) {
      summaries_.at(static_cast<Index>(col)) = {survey.number(), survey.number()};
    }
    while (!survey.isAtEnd()) {
      const Values basis = survey.list();
      whitenings_.push_back({Vector(basis.begin(), basis.end()), survey.number() != 0});
    }
  }
}

void GatheredMatrix::fetch(IndexList wanted) const {
  std::erase_if(wanted, [&](Index col) { return columns_.contains(col); });
  if (wanted.empty()) return;
  std::ranges::sort(wanted);
  wanted.erase(std::unique(wanted.begin(), wanted.end()), wanted.end());
  Message order = Council::orderFor(Errand::sendColumns);
  order.putList(wanted);
  for (Message& reply : council_.ask(order)) {
    if (reply.isAtEnd()) continue;
    Message& delivery = deliveries_.emplace_back(std::move(reply));
    while (!delivery.isAtEnd()) {
      const Index col = delivery.index();
      columns_.emplace(col, delivery.list().data());
    }
  }
}

std::unique_ptr<Design> GatheredMatrix::design(std::span<const ColumnRecipe> recipes,
                                               Team& team) const {
  auto dense = std::make_unique<DenseDesign<double>>(
      rows(), std::vector<DenseColumn<double>>(recipes.size()), team);
  auto fill = [this, target = dense.get(), recipes = std::vector(recipes.begin(), recipes.end()),
               isFilled = std::vector<char>(recipes.size())](Indices columns) mutable {
    IndexList wanted;
    for (const Index column : columns) {
      if (isFilled[column] == 0) wanted.push_back(recipes[column].source);
    }
    if (wanted.empty()) return;
    fetch(std::move(wanted));
    for (const Index column : columns) {
      const auto [source, shift, scale] = recipes[column];
      target->replace(column, {columns_.at(source), shift, scale});
      isFilled[column] = 1;
    }
  };
  return std::make_unique<FillingDesign>(std::move(dense), std::move(fill));
}

std::unique_ptr<Matrix> GatheredMatrix::subset(Indices rows, Indices columns) const {
  return makeMatrixWindow(*this, rows, columns);
}

}  // namespace sparsepath
