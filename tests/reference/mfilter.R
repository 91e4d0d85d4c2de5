# The HP trend of 100 log US GDP from R's mFilter, at three values of lambda.
#
#   python tests/reference/macro.py | Rscript tests/reference/mfilter.R > tests/reference/mfilter.csv
suppressMessages(library(mFilter))

gdp <- read.csv(file("stdin"))$realgdp[1:60]
lambdas <- c(6.25, 1600, 129600)
trends <- sapply(lambdas, function(lambda) hpfilter(gdp, freq = lambda, type = "lambda")$trend)
colnames(trends) <- lambdas
write.csv(trends, row.names = FALSE, quote = FALSE)
