import rsmasim

run = rsmasim.run("otfs_esr_rho", overrides=["trials=5", "sweep.snr_db=[10,20]"])
print(run.results.query("metric == 'sum_rate'"))
rsmasim.load(run.folder).plot().savefig("rates.pdf")
