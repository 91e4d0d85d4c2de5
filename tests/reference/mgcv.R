# The code in the appendix of Kauermann, Krivobokova and Semmler (2011): a cubic shrinkage spline with T/3
# knots and an AR cycle, by ML. edf counts the constant; NA means that gamm stopped with an error.
#
#   python tests/reference/macro.py | Rscript tests/reference/mgcv.R > tests/reference/mgcv.csv
suppressMessages(library(mgcv))

data <- read.csv(file("stdin"))
t <- seq_len(nrow(data))
k <- floor(nrow(data) / 3)

cat("series,ar_order,edf,cycle_std,ar1,ar2\n")
for (name in c("realgdp", "tbilrate")) {
  y <- data[[name]]
  for (order in 1:2) {
    found <- tryCatch({
      m <- gamm(y ~ s(t, k = k, bs = "cs"), correlation = if (order == 1) corAR1() else corARMA(p = 2))
      ar <- coef(m$lme$modelStruct$corStruct, unconstrained = FALSE)
      c(sum(m$gam$edf), sd(y - fitted(m$lme)), ar, 0)[1:4]
    }, error = function(e) rep(NA, 4))
    cat(name, order, sprintf("%.6g", found), sep = ",")
    cat("\n")
  }
}
