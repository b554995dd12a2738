suppressMessages(library(gstat))
samples <- read.csv(commandArgs(trailingOnly = TRUE)[1])
set.seed(1)
fold <- sample(rep_len(1:5, nrow(samples)))
run <- function() system.time(for (held in 1:5) {
  training <- samples[fold != held, ]
  model <- fit.variogram(variogram(log(zinc) ~ 1, ~ x + y, training), vgm("Sph"))
  krige(log(zinc) ~ 1, ~ x + y, training, samples[fold == held, ], model, debug.level = 0)
})[["elapsed"]]
cat(sprintf('{"seconds": %f}', min(replicate(3, run()))))
