"""Flow time and earliness. Only these KPIs gain when work starts later than it could, so they need delays."""
