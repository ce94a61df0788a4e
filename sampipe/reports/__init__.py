"""What people read and take away: pages that open offline, figures, workbooks and exports."""
