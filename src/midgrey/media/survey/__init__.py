"""The distribution of criticality over long recordings (BT.1129 §3.4.2, step 2)."""
