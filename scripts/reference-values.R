# Writes test/reference/values.json: seeded data, and what the R packages make of it.
set.seed(7)
n <- 60
groups <- rep(1:4, c(3, 2, 4, 3))
p <- length(groups)
x <- round((matrix(rnorm(n * p), n) + 0.7 * rnorm(n)) %*% diag(runif(p, 0.5, 3)) + 1, 3)
eta <- as.numeric(scale(x) %*% c(1, -0.8, 0, 0, 0, 0.6, 0, -0.5, 0, 0, 0, 0))
responses <- list(gaussian = round(eta + rnorm(n), 3), binomial = as.numeric(runif(n) < plogis(eta)))
weights <- sample(3, n, replace = TRUE)
offset <- round(rnorm(n, sd = 0.3), 2)
folds <- rep(1:4, length.out = n)
lambda <- c(0.15, 0.06, 0.02)
glmnet::glmnet.control(fdev = 0, devmax = 1)

source_of <- function(package) paste(package, packageVersion(package))
fit_case <- function(package, estimator, options, intercepts, beta, run = NULL) {
  list(
    source = source_of(package), estimator = estimator, options = options, run = as.character(run),
    intercepts = as.numeric(intercepts), coefficients = unname(t(as.matrix(beta)))
  )
}

fit_cases <- function(family) {
  y <- responses[[family]]
  binomial <- family == "binomial"
  plain <- list(family = family, groups = groups, standardize = FALSE)
  lasso <- glmnet::glmnet(x, y, family, weights, offset, lambda = lambda, thresh = 1e-20)
  group <- gglasso::gglasso(
    x, if (binomial) 2 * y - 1 else y, groups, if (binomial) "logit" else "ls",
    lambda = lambda, eps = 1e-20
  )
  sparse <- sparsegl::sparsegl(
    x, y, groups, family, lambda = lambda, asparse = 0.4, standardize = FALSE, eps = 1e-20
  )
  orthonormal <- grpreg::grpreg(x, y, groups, family = family, lambda = lambda, eps = 1e-13, max.iter = 1e6)
  glm <- if (binomial) adelie::glm.binomial else adelie::glm.gaussian
  weighted <- adelie::grpnet(
    x, glm(y, weights = weights), groups = match(unique(groups), groups), lambda = lambda,
    offsets = offset, standardize = FALSE, early_exit = FALSE, tol = 1e-20, irls_tol = 1e-20
  )$state
  both <- c("weights", "offset")
  cases <- list(
    fit_case("glmnet", "Lasso", list(family = family), lasso$a0, lasso$beta, both),
    fit_case("gglasso", "GroupLasso", plain, group$b0, group$beta),
    fit_case("sparsegl", "SparseGroupLasso", c(plain, l1Ratio = 0.4), sparse$b0, sparse$beta),
    fit_case(
      "grpreg", "GroupLasso", list(family = family, groups = groups, standardize = "orthonormal"),
      orthonormal$beta[1, ], orthonormal$beta[-1, ]
    ),
    fit_case("adelie", "GroupLasso", plain, weighted$intercepts, Matrix::t(weighted$betas), both)
  )
  # For the Gaussian family, glmnet's ridge term is on another scale.
  if (!binomial) return(cases)
  net <- glmnet::glmnet(x, y, family, alpha = 0.3, lambda = lambda, thresh = 1e-20)
  c(cases, list(fit_case("glmnet", "ElasticNet", list(family = family, l1Ratio = 0.3), net$a0, net$beta)))
}

curve_case <- function(family, metric, measure) {
  # glmnet breaks ties at random in a weighted AUC.
  weighted <- metric != "auc"
  cv <- glmnet::cv.glmnet(
    x, responses[[family]], weights = if (weighted) weights, family = family,
    lambda = lambda, foldid = folds, type.measure = measure, thresh = 1e-20
  )
  list(
    source = source_of("glmnet"), family = family, metric = metric, weighted = weighted,
    mean = unname(cv$cvm), standardError = unname(cv$cvsd),
    best = cv$lambda.min, oneStandardError = cv$lambda.1se
  )
}

values <- list(
  x = x, responses = responses, weights = weights, offset = offset, folds = folds, lambda = lambda,
  fits = c(fit_cases("gaussian"), fit_cases("binomial")),
  curves = list(
    curve_case("gaussian", "deviance", "deviance"), curve_case("gaussian", "mse", "mse"),
    curve_case("gaussian", "mae", "mae"), curve_case("binomial", "deviance", "deviance"),
    curve_case("binomial", "misclassification", "class"), curve_case("binomial", "auc", "auc")
  )
)
jsonlite::write_json(values, "test/reference/values.json", auto_unbox = TRUE, digits = I(12))
