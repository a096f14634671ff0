# The objective that every solver is held to. It uses none of them.

# 100 values from the least lambda at which every coefficient is 0.
lambda_grid <- function(problem) {
  gradient <- as.numeric(Matrix::crossprod(problem$x, problem$y - mean(problem$y)))
  gradient <- matrix(abs(gradient) / length(problem$y), problem$size)
  excess <- function(lambda) {
    norms <- sqrt(colSums(pmax(gradient - lambda * problem$l1, 0)^2))
    max(norms) - lambda * (1 - problem$l1) * sqrt(problem$size)
  }
  largest <- max(gradient)
  if (problem$size > 1) largest <- uniroot(excess, c(0, largest), tol = 1e-15)$root
  largest * problem$ratio^seq(0, 1, length.out = 100)
}

# `path` has an intercept, and a column of `beta`, for each lambda.
objectives <- function(problem, path) {
  if (length(path$intercept) != length(problem$lambda)) stop("the path ended early")
  beta <- as.matrix(path$beta)
  eta <- sweep(as.matrix(problem$x %*% beta), 2, as.numeric(path$intercept), "+")
  loss <- if (problem$family == "gaussian") {
    (problem$y - eta)^2 / 2
  } else {
    pmax(eta, 0) + log1p(exp(-abs(eta))) - problem$y * eta
  }
  norms <- colSums(sqrt(rowsum(beta^2, problem$groups)))
  penalty <- (1 - problem$l1) * sqrt(problem$size) * norms + problem$l1 * colSums(abs(beta))
  unname(colMeans(loss) + problem$lambda * penalty)
}
