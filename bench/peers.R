# Each peer: the problems that it can solve exactly as posed, and a fit at a given tolerance.

is_dense <- function(problem) is.matrix(problem$x)
is_lasso <- function(problem) problem$size == 1
has_one_norm <- function(problem) problem$l1 == 0 || is_lasso(problem)
is_tall_least_squares <- function(problem) {
  problem$family == "gaussian" && is_dense(problem) && nrow(problem$x) > ncol(problem$x)
}

group_starts <- function(problem) seq(1, ncol(problem$x), by = problem$size)
group_weights <- function(problem) rep(sqrt(problem$size), ncol(problem$x) / problem$size)

fit_adelie <- function(problem, tolerance) {
  family <- if (problem$family == "gaussian") adelie::glm.gaussian else adelie::glm.binomial
  state <- adelie::grpnet(
    problem$x, family(problem$y),
    groups = group_starts(problem), penalty = group_weights(problem), lambda = problem$lambda,
    standardize = FALSE, early_exit = FALSE, adev_tol = 1, tol = tolerance, irls_tol = tolerance,
    max_iters = 10000000L
  )$state
  list(intercept = state$intercepts, beta = Matrix::t(state$betas))
}

# The columns are centred already, so the intercept is the mean of y.
fit_adelie_covariance <- function(problem, tolerance) {
  n <- nrow(problem$x)
  state <- adelie::gaussian_cov(
    crossprod(problem$x) / n, as.numeric(crossprod(problem$x, problem$y)) / n,
    groups = group_starts(problem) - 1, penalty = group_weights(problem),
    lmda_path = problem$lambda, early_exit = FALSE, rdev_tol = 0, tol = tolerance,
    max_iters = 10000000L
  )
  list(intercept = rep(mean(problem$y), nrow(state$betas)), beta = Matrix::t(state$betas))
}

fit_glmnet <- function(problem, tolerance) {
  glmnet::glmnet.control(fdev = 0, devmax = 1)
  fit <- suppressWarnings(glmnet::glmnet(
    problem$x, problem$y, problem$family,
    lambda = problem$lambda, standardize = FALSE, thresh = tolerance, maxit = 1e8
  ))
  list(intercept = fit$a0, beta = fit$beta)
}

fit_gglasso <- function(problem, tolerance) {
  binomial <- problem$family == "binomial"
  fit <- gglasso::gglasso(
    problem$x, if (binomial) 2 * problem$y - 1 else problem$y, problem$groups,
    loss = if (binomial) "logit" else "ls", lambda = problem$lambda, eps = tolerance
  )
  list(intercept = fit$b0, beta = fit$beta)
}

fit_sparsegl <- function(problem, tolerance) {
  fit <- sparsegl::sparsegl(
    problem$x, problem$y, problem$groups, problem$family,
    lambda = problem$lambda, asparse = problem$l1, standardize = FALSE, eps = tolerance, maxit = 3e8
  )
  list(intercept = fit$b0, beta = fit$beta)
}

# The likely fastest come first, so that the others can be stopped early.
PEERS <- list(
  "adelie, covariance" = list(package = "adelie", fit = fit_adelie_covariance, takes = is_tall_least_squares),
  "glmnet" = list(package = "glmnet", fit = fit_glmnet, takes = is_lasso),
  "adelie" = list(package = "adelie", fit = fit_adelie, takes = has_one_norm),
  "gglasso" = list(package = "gglasso", fit = fit_gglasso, takes = \(p) has_one_norm(p) && is_dense(p)),
  "sparsegl" = list(package = "sparsegl", fit = fit_sparsegl, takes = \(p) !is_lasso(p))
)
