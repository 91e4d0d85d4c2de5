# The mixed model of Kauermann, Krivobokova and Semmler (2011), with 40 linear knots and an AR(2) cycle,
# fitted by nlme to every column of a CSV file.
#
#   python tests/reference/macro.py | Rscript tests/reference/nlme.R > tests/reference/nlme.csv
#
# With the argument "time", prints the seconds that the fastest of five REML fits to realgdp takes.
library(nlme)

data <- read.csv(file("stdin"))
t <- seq_len(nrow(data))
knots <- seq(1, nrow(data), length.out = 42)[2:41]
Z <- pmax(outer(t, knots, "-"), 0)
g <- factor(rep(1, nrow(data)))

fit <- function(y, method) {
  y <<- y
  lme(y ~ t, random = list(g = pdIdent(~ Z - 1)), correlation = corARMA(p = 2), method = method)
}

if ("time" %in% commandArgs(trailingOnly = TRUE)) {
  cat(min(replicate(5, system.time(fit(data$realgdp, "REML"))[["elapsed"]])), "\n")
  quit()
}

cat("series,method,llf,lamb,ar1,ar2\n")
for (name in names(data)) {
  for (method in c("REML", "ML")) {
    found <- tryCatch({
      m <- fit(data[[name]], method)
      ar <- coef(m$modelStruct$corStruct, unconstrained = FALSE)
      c(logLik(m), 1 / as.matrix(m$modelStruct$reStruct$g)[1, 1], ar)
    }, error = function(e) rep(NA, 4))
    cat(name, tolower(method), sprintf("%.10g", found), sep = ",")
    cat("\n")
  }
}
