# Prints the expected weights in test_greg.py. Needs R's survey package: Rscript calibrate.R
suppressMessages(library(survey))
people <- data.frame(
  age = strsplit("aaaabbbbbccc", "")[[1]],
  sex = strsplit("mfmfmmffmfmf", "")[[1]],
  car = strsplit("yynnynyynnyy", "")[[1]],
  start = c(1, 2, 1.5, 1, 3, 1, 2, 0.5, 1, 2.5, 1, 1.5)
)
design <- svydesign(~1, weights = people$start * 100 / sum(people$start), data = people)
show <- function(totals, bounds) {
  fitted <- calibrate(design, ~ age + sex + car, totals, calfun = "linear", bounds = bounds,
                      epsilon = 1e-12, maxit = 200)
  cat(sprintf("%.6f", weights(fitted)), "\n")
}
# The totals are of everyone, then ages b and c, men, and car owners.
show(c(100, 35, 30, 52, 60), c(0, Inf))
show(c(100, 20, 15, 70, 35), c(0, Inf))
show(c(100, 35, 30, 52, 60), c(0.5, 1.35))
