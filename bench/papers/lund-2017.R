# Fits glmnet to the formed design of the problem on standard input, and prints its path as JSON.
suppressMessages({
  library(glmnet)
  library(Matrix)
})
problem <- jsonlite::fromJSON(readLines("stdin", warn = FALSE))
y <- problem$y
peak <- function() {
  line <- grep("^VmHWM", readLines("/proc/self/status"), value = TRUE)
  1024 * as.numeric(gsub("\\D", "", line))
}

basis <- function(cells, size) unname(splines::bs(seq_len(cells), df = size, intercept = TRUE)[, ])
marginals <- Map(basis, problem$shape, problem$basisSizes)
stored <- if (problem$form == "sparse") lapply(marginals, Matrix, sparse = TRUE) else marginals
# All 100 models, with no early end.
glmnet.control(fdev = 0, devmax = 1)
before <- peak()
x <- Reduce(function(x, own) kronecker(own, x), stored)
used <- system.time(fit <- glmnet(x, y, problem$family, standardize = FALSE, intercept = FALSE))
added <- peak() - before

objectives <- sapply(seq_along(fit$lambda), function(k) {
  link <- as.numeric(x %*% fit$beta[, k])
  loss <- if (problem$family == "poisson") exp(link) - y * link else (y - link)^2 / 2
  mean(loss) + fit$lambda[k] * sum(abs(fit$beta[, k]))
})
answer <- list(
  cpuSeconds = used[["user.self"]] + used[["sys.self"]], added = added,
  marginals = marginals, lambda = fit$lambda, objectives = objectives
)
cat(jsonlite::toJSON(answer, auto_unbox = TRUE, digits = I(17)))
