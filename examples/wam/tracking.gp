eval picture("tracking", 1100, 400)
set multiplot layout 1, 2 title "A simulated Barrett WAM under low-gain PD, on motion that is not in its log"
set key top left reverse Left
set title "Joint errors, after a log of five minutes"
set xlabel "time (s)"; set ylabel "error (mrad)"
set xrange [2:14]; set yrange [-8:8]
plot for [j = 2:5] "errors.csv" using 1:(1000 * column(j)) with lines linecolor rgb red title (j == 2 ? "the exact arm, with fitted friction and curves" : ""), \
     for [j = 6:9] "errors.csv" using 1:(1000 * column(j)) with lines linewidth 2 linecolor rgb blue title (j == 6 ? "ilr, which is told nothing of the arm" : "")
set title "Tracking error against the length of the log"
set xlabel "length of the log (s)"; set ylabel "MSE (rad²)"
set autoscale y; set logscale xy; set format y "%.0e"; set key top right noreverse Right
set xrange [4:380]; set xtics (5, 10, 20, 40, 80, 160, 300)
plot "log_lengths.csv" using 1:2 with linespoints pointtype 7 linecolor rgb grey title "the exact arm, with fitted friction", \
     "" using 1:3 with linespoints pointtype 7 linecolor rgb red title "that, with fitted curves too", \
     "" using 1:4 with linespoints pointtype 7 linewidth 2 linecolor rgb blue title "ilr"
unset multiplot
