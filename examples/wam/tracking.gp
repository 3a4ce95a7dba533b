eval picture("tracking", 1100, 400)
set multiplot layout 1, 2 title "A simulated Barrett WAM under low-gain PD, on motion that is not in its log"
set key below horizontal
set title "Joint errors along sines"
set xlabel "time (s)"; set ylabel "error (rad)"
set xrange [2:14]
plot for [j = 2:5] "errors.csv" using 1:j with lines linecolor rgb red title (j == 2 ? "analytic feed-forward" : ""), \
     for [j = 6:9] "errors.csv" using 1:j with lines linewidth 2 linecolor rgb blue title (j == 6 ? "ilr feed-forward" : "")
set title "The tool's figure of eight"
set xlabel "y (m)"; set ylabel "x (m)"
set autoscale x
plot "eight_fast_ilr.csv" using 2:1 with lines linewidth 7 linecolor "#cccccc" title "desired", \
     "eight_fast_analytic.csv" using 5:4 with lines linewidth 1.5 linecolor rgb red title "analytic", \
     "eight_fast_ilr.csv" using 5:4 with lines linewidth 1.5 linecolor rgb blue title "ilr"
unset multiplot
